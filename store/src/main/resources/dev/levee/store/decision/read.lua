-- Checks that nothing was lost, and reads one page of the records that changed after a version.
-- A loss starts a new epoch, which tells every process to read again and write back what it knows.
--
-- ARGV     those of records.lua, the version, the page's size, the caller's epoch, and a new epoch
-- Returns  the epoch, the latest version, the version that this page reaches, the caller's
--          bookmark, 1 if this call found a loss, then pairs of a target and its record
local after, page_size, known_epoch, new_epoch = unpack(ARGV, 5, 8)
local BOOKMARK_EVERY, BOOKMARK_KEPT = 10000, 86400000
local epoch, version = unpack(redis.call('HMGET', meta, 'epoch', 'version'))
local lost = 0

-- Every record is in the changes and in one queue, unless Redis has evicted one of those keys.
local function is_whole()
  local size = redis.call('HLEN', records)
  local queued = redis.call('ZCOUNT', automatic, '-inf', '+inf')
    + redis.call('ZCOUNT', kept, '-inf', '+inf')
  return size == queued
    and size == redis.call('ZCOUNT', changes, '(0', '+inf')
    and (size == 0 or version ~= false)
end

local function went_back()
  return epoch == known_epoch and bookmark < remembered and remembered > now - BOOKMARK_KEPT
end

local function index_again()
  redis.call('DEL', changes, automatic, kept)
  local latest, cursor = math.max(tonumber(version or 0), now * 1000), '0'
  repeat
    local page
    cursor, page = unpack(redis.call('HSCAN', records, cursor, 'COUNT', 1000))
    for i = 1, #page, 2 do
      local readable, ends, queue = pcall(function()
        return ending(page[i], cjson.decode(page[i + 1]))
      end)
      latest = latest + 1
      redis.call('ZADD', changes, string.format('%d', latest), page[i])
      redis.call('ZADD', readable and queue or automatic, readable and ends or 0, page[i])
    end
  until cursor == '0'
  bookmark, version = 0, string.format('%d', latest)
  redis.call('HSET', meta, 'version', version)
end

local function repair()
  local whole = is_whole()
  local damaged = not whole or went_back()
  local due = bookmark == 0 or now - bookmark >= BOOKMARK_EVERY or (version or '0') ~= after
  if epoch and not damaged and not due then
    return
  end
  -- First, since a full Redis allows a removal, and then the script's other writes.
  redis.call('ZREMRANGEBYSCORE', changes, string.format('%d', BOOKMARK_KEPT - now), '(0')
  if not whole then
    index_again()
  end
  if damaged or not epoch then
    redis.call('HSET', meta, 'epoch', new_epoch)
    epoch, lost = new_epoch, damaged and 1 or 0
    redis.pcall('PUBLISH', channel, 'decisions')
  end
  move_bookmark()
end

-- A Redis that takes no writes can still be read. Its loss is then found when it takes them again.
if not pcall(repair) then
  bookmark = remembered
end
version = version or '0'

local reply = { epoch or '', version, version, bookmark, lost }
if version ~= after then
  local page =
    redis.call('ZRANGEBYSCORE', changes, '(' .. after, '+inf', 'WITHSCORES', 'LIMIT', 0, page_size)
  for i = 1, #page, 2 do
    reply[i + 5], reply[i + 6] = page[i], redis.call('HGET', records, page[i]) or '{"decisions":{}}'
  end
  if #page == 2 * page_size then
    reply[3] = string.format('%d', page[#page])
  end
end
return reply
