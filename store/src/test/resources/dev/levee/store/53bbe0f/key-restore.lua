-- Puts a process's copy of the API keys into a Redis that has lost them. The first to try wins, so
-- a key that has been removed since is not brought back by another copy.
--
-- KEYS     as KeyLayout.apiKeys lists them
-- ARGV     the channel, a new version, then each key's name and record
-- Returns  1 if this copy was taken, else 0
local meta, keys = unpack(KEYS)
if redis.call('HEXISTS', meta, 'keys') == 1 then
  return 0
end
for i = 3, #ARGV, 2 do
  redis.call('HSET', keys, ARGV[i], ARGV[i + 1])
end
redis.call('HSET', meta, 'keys', ARGV[2])
redis.pcall('PUBLISH', ARGV[1], 'keys')
return 1
