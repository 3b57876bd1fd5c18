-- Adds to the current counts in rings of fields, each "first second, allowed, refused".
-- KEYS: the rings. ARGV: the requests allowed, the requests refused, then for each ring its number
-- of fields and the seconds that one field covers.
for i, ring in ipairs(KEYS) do
  local size, step = ARGV[1 + 2 * i], ARGV[2 + 2 * i]
  local period = math.floor(now / 1000 / step)
  local field = period % size
  local at, allowed, refused =
    string.match(redis.call('HGET', ring, field) or '0 0 0', '(%d+) (%d+) (%d+)')
  if tonumber(at) ~= period * step then
    allowed, refused = 0, 0
  end
  local counts = string.format('%d %d %d', period * step, allowed + ARGV[1], refused + ARGV[2])
  redis.call('HSET', ring, field, counts)
  redis.call('EXPIRE', ring, size * step)
end
return 1
