-- Records a sign of life. Returns the detectors' request, and the process's echo or -1.
local id, info, asked, request_millis, remember_millis, max_pods = unpack(ARGV)

redis.call('HSET', infos, id, info)
redis.call('ZADD', seen, now, id)
local gone = redis.call('ZRANGEBYSCORE', seen, '-inf', now - remember_millis, 'LIMIT', 0, 100)
if #gone == 0 and redis.call('HLEN', infos) > tonumber(max_pods) then
  gone = redis.call('ZRANGE', seen, 0, 0)
end
for _, other in ipairs(gone) do
  forget(other)
end
redis.call('PEXPIRE', infos, remember_millis)
redis.call('PEXPIRE', seen, remember_millis)

if asked ~= 'NONE' then
  redis.call('SET', request, asked, 'PX', request_millis)
end
return { redis.call('GET', request) or 'NONE', redis.call('HGET', echoes, id) or '-1' }
