-- Puts and removes API keys, unless that could undo a write that the caller has not read.
--
-- KEYS     as KeyLayout.apiKeys lists them
-- ARGV     the channel, the version that was read, a new version, then for each name the name, its
--          record and its last change; '' removes either. A caller that changes one key may give
--          'noted:' as the version, so that changes to other keys do not keep overtaking it
-- Returns  1 if done, 0 if the caller must read again
local meta, keys, changes = unpack(KEYS)
local version = redis.call('HGET', meta, 'keys') or ''

local function stamp(change)
  return tonumber(string.match(change or '', '^%d+') or 0)
end

if ARGV[2] == 'noted:' then
  local last = redis.call('HGET', changes, ARGV[4])
  if not string.find(version, '^noted:') or stamp(last) >= stamp(ARGV[6]) then
    return 0
  end
elseif version ~= ARGV[2] then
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
