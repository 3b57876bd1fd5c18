-- A penalty without its counter, for a slot that is migrating. The value is that of batch.lua.
--
-- KEYS     the penalty
-- ARGV[1]  the length of a penalty to start unless one is running; 0 to read; -1 to end it
-- Returns  how long the penalty still runs
local length = tonumber(ARGV[1])
if length < 0 then
  redis.call('DEL', KEYS[1])
  return 0
end
local value = redis.call('GET', KEYS[1])
local left = value and struct.unpack('<I6', value) - now or 0
if left > 0 or length == 0 then
  return math.max(0, left)
end
local expiry = string.format('%d', length + grace)
redis.call('SET', KEYS[1], struct.pack('<I6', now + length), 'PX', expiry)
return length
