-- One page of the API keys or of their revocations, unless the caller is up to date. The sizes are
-- part of the signature, because an eviction leaves the version as it is.
--
-- KEYS     as KeyLayout.apiKeys lists them
-- ARGV     the caller's signature, 'keys' or 'changes' for the hash to scan, and a cursor
-- Returns  the signature, then the version, the next cursor, and for each name the name, its
--          record and its last change; '' stands for any that is missing
local meta, keys, changes = unpack(KEYS)
local version = redis.call('HGET', meta, 'keys') or ''
local signature = version .. ' ' .. redis.call('HLEN', keys) .. ' ' .. redis.call('HLEN', changes)
if signature == ARGV[1] then
  return { signature }
end

local of_keys = ARGV[2] == 'keys'
local cursor, page = unpack(redis.call('HSCAN', of_keys and keys or changes, ARGV[3], 'COUNT', 1000))
local reply = { signature, version, cursor }
for i = 1, #page, 2 do
  local name, size = page[i], #reply
  if of_keys then
    reply[size + 1], reply[size + 2] = name, page[i + 1]
    reply[size + 3] = redis.call('HGET', changes, name) or ''
  elseif redis.call('HEXISTS', keys, name) == 0 then
    reply[size + 1], reply[size + 2], reply[size + 3] = name, '', page[i + 1]
  end
end
return reply
