-- Starts every script. `now` is Redis's time in milliseconds. A counter is kept `grace` longer
-- than it is needed, so that no expiry rounds to zero.
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local grace = 1000
