-- Puts and removes API keys, unless someone else has written since the caller read them.
--
-- KEYS     as KeyLayout.apiKeys lists them
-- ARGV     the channel, the version that was read, a new version, then for each name the name, its
--          record and its last change; '' removes either
-- Returns  1 if done, 0 if the version has changed
local meta, keys, changes = unpack(KEYS)
if (redis.call('HGET', meta, 'keys') or '') ~= ARGV[2] then
  return 0
end

-- Removals come first, so that a key can be revoked in a full Redis.
for i = 4, #ARGV, 3 do
  if ARGV[i + 1] == '' then
    redis.call('HDEL', keys, ARGV[i])
  end
end
for i = 4, #ARGV, 3 do
  local name, record, change = ARGV[i], ARGV[i + 1], ARGV[i + 2]
  if record ~= '' then
    redis.call('HSET', keys, name, record)
  end
  if change == '' then
    redis.call('HDEL', changes, name)
  else
    redis.call('HSET', changes, name, change)
  end
end
redis.call('HSET', meta, 'keys', ARGV[3])
redis.pcall('PUBLISH', ARGV[1], 'keys')
return 1
