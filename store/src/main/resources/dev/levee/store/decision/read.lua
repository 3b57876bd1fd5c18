-- One page of the records that changed after a version.
--
-- KEYS     as KeyLayout.decisions lists them
-- ARGV     the version, the page's size, and an epoch for a Redis that has none
-- Returns  the epoch, the latest version, the version that this page reaches, then pairs of a
--          target and its record
local meta, records, changes = unpack(KEYS)
local epoch, version = unpack(redis.call('HMGET', meta, 'epoch', 'version'))
if not epoch then
  epoch = ARGV[3]
  redis.call('HSET', meta, 'epoch', epoch)
end
version = version or '0'

local reply = { epoch, version, version }
if version ~= ARGV[1] then
  local page =
    redis.call('ZRANGEBYSCORE', changes, '(' .. ARGV[1], '+inf', 'WITHSCORES', 'LIMIT', 0, ARGV[2])
  for i = 1, #page, 2 do
    reply[i + 3], reply[i + 4] = page[i], redis.call('HGET', records, page[i]) or '{"decisions":{}}'
  end
  if #page == 2 * ARGV[2] then
    reply[3] = string.format('%d', page[#page])
  end
end
return reply
