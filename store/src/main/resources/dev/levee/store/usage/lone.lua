-- Stands in for batch.lua when a call is one CHARGE on one key, as most calls of a quiet pod are.
-- The batch's tables would add a quarter to Redis's work.
--
-- KEYS, ARGV[1] and the reply are those of batch.lua.
local AMOUNT_POSITION = 19
local amount, cost, window, ticket, extra = unpack_at('<ddddI4c0', ARGV[1], AMOUNT_POSITION)
local key, algorithm = KEYS[1], sliding or fixed or bucket or slots or distinct
local used, reset, wait, taken, written, empty =
  algorithm('take', key, call('MGET', key)[1], nil, amount, cost, window, ticket, extra)
if empty and empty <= now then
  call('DEL', key)
elseif empty then
  call('SET', key, written, 'PX', string.format('%d', empty - now + grace))
elseif written then
  call('SETRANGE', key, '0', written)
end
return pack('<dddddd', now, used, reset, wait, 0, taken)
