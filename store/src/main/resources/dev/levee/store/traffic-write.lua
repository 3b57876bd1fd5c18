-- Adds to this second's counts in a ring of fields, each "second allowed refused".
-- KEYS: the ring. ARGV: its size, the requests allowed, the requests refused.
local second = math.floor(now / 1000)
local field = second % ARGV[1]
local at, allowed, refused =
  string.match(redis.call('HGET', KEYS[1], field) or '0 0 0', '(%d+) (%d+) (%d+)')
if tonumber(at) ~= second then
  allowed, refused = 0, 0
end
local counts = string.format('%d %d %d', second, allowed + ARGV[2], refused + ARGV[3])
redis.call('HSET', KEYS[1], field, counts)
return redis.call('EXPIRE', KEYS[1], ARGV[1])
