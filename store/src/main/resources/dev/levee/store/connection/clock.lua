-- Starts every script. `micros` is Redis's time, and `now` the same in milliseconds. A counter is
-- kept `grace` longer than it is needed, so that no expiry rounds to zero.
local time = redis.call('TIME')
local micros = time[1] * 1000000 + time[2]
local now = (micros - micros % 1000) / 1000
local grace = 1000
