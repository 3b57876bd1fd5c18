-- Returns the shared hash secret at KEYS[1], which is ARGV[1] if this caller is the first.
local secret = redis.call('GET', KEYS[1])
if not secret then
  secret = ARGV[1]
  redis.call('SET', KEYS[1], secret)
end
return secret
