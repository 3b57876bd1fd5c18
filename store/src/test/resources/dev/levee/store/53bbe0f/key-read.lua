-- One page of the API keys, unless the caller has their version.
--
-- KEYS     as KeyLayout.apiKeys lists them
-- ARGV     the caller's version, and a cursor
-- Returns  the version ('' if keys were never written), then the next cursor and the page
local meta, keys = unpack(KEYS)
local version = redis.call('HGET', meta, 'keys') or ''
if version == ARGV[1] or version == '' then
  return { version }
end
return { version, unpack(redis.call('HSCAN', keys, ARGV[2], 'COUNT', 1000)) }
