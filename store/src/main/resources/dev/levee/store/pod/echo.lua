-- Keeps a process's newest heartbeat. Only listed processes get one, which caps the hash.
local id, uptime, remember_millis = unpack(ARGV)

local last = tonumber(redis.call('HGET', echoes, id)) or -1
if redis.call('ZSCORE', seen, id) and tonumber(uptime) > last then
  redis.call('HSET', echoes, id, uptime)
  redis.call('PEXPIRE', echoes, remember_millis)
end
return 0
