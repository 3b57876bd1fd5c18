-- Tells other pods which groups of counters got something back, and learns the same of them.
--
-- KEYS[1]  a sorted set of the groups by the version of their last change. The member 'epoch' has
--          the time at which the set was made, negated so that it is no version
-- ARGV     the last version that the caller has seen, then the groups that it freed
-- Returns  the epoch, the latest version, then the groups that changed after the caller's version
local call, key = redis.call, KEYS[1]
call('ZADD', key, 'NX', -now, 'epoch')
call('PEXPIRE', key, 60000)
local version = math.max(0, call('ZRANGE', key, -1, -1, 'WITHSCORES')[2])
local reply = call('ZRANGEBYSCORE', key, '(' .. ARGV[1], '+inf')
if #ARGV > 1 then
  version = version + 1
  for i = 2, #ARGV do
    call('ZADD', key, version, ARGV[i])
  end
end
table.insert(reply, 1, version)
table.insert(reply, 1, -call('ZSCORE', key, 'epoch'))
return reply
