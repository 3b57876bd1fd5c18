-- Returns the time, and then each process's info and last sign of life. ARGV: how far to look back.
local reply = { now }
for _, id in ipairs(redis.call('ZRANGEBYSCORE', seen, now - ARGV[1], '+inf')) do
  local info = redis.call('HGET', infos, id)
  if info then
    reply[#reply + 1] = info
    reply[#reply + 1] = tonumber(redis.call('ZSCORE', seen, id))
  end
end
return reply
