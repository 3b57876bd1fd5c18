-- Puts or removes one API key.
--
-- KEYS     as KeyLayout.apiKeys lists them
-- ARGV     the channel, the cap, a new version, the key's name, and its record or '' to remove it
-- Returns  1 if done, 0 if there was no such key to remove, -1 if the cap is reached
local meta, keys = unpack(KEYS)
local channel, cap, version, name, record = unpack(ARGV)
local done = 1
if record == '' then
  done = redis.call('HDEL', keys, name)
elseif redis.call('HLEN', keys) >= tonumber(cap) and redis.call('HEXISTS', keys, name) == 0 then
  return -1
else
  redis.call('HSET', keys, name, record)
end
redis.call('HSET', meta, 'keys', version)
redis.pcall('PUBLISH', channel, 'keys')
return done
