-- Concurrency slots and distinct members: sorted sets, scored by when each member leaves.
local after_now = string.format('(%d', now)

-- Adds before it trims: a full Redis refuses only a script's first write, and a key that
-- vanishes from a migrating slot cannot be written again.
local function add(key, member, score)
  call('ZADD', key, score, member)
  call('ZREMRANGEBYSCORE', key, '-inf', now)
  call('PEXPIRE', key, ceil(score) - now + grace)
end

