-- Agrees on the hash secret. The older of two stays: after a loss, a new process may get here
-- before those that know the secret by which users are blocked.
--
-- KEYS     as KeyLayout.secret lists them
-- ARGV     the channel, the caller's secret, and when that was made, or '' if it was never shared
-- Returns  the secret, when it was made, and 1 if the caller's was put back
local channel, offered, offered_since = ARGV[1], ARGV[2], tonumber(ARGV[3])
local secret = redis.call('GET', KEYS[1])
local noted = redis.call('GET', KEYS[2]) or ''

-- The note names its secret, since earlier releases write a secret without one. Such a secret is
-- newer than any that has a date, whatever the clock says.
local digest, since = string.match(noted, '^(%x+) (%d+)$')
since = secret and digest == redis.sha1hex(secret) and tonumber(since)

local older = offered_since and (not since or offered_since < since)
since = since or now
local put_back = offered_since and secret ~= offered and (older or not secret)
if put_back or not secret then
  secret, since = offered, offered_since or now
  redis.call('SET', KEYS[1], secret)
  redis.pcall('PUBLISH', channel, 'secret')
elseif older then
  since = offered_since
end
local note = string.format('%s %d', redis.sha1hex(secret), since)
if note ~= noted then
  redis.pcall('SET', KEYS[2], note)
end
return { secret, since, put_back and 1 or 0 }
