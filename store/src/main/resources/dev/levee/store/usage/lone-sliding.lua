-- One charge to one sliding window without a penalty, which is most of what a quiet pod sends.
-- It stores and answers exactly what batch.lua does with sliding.lua, which explains the value.
-- It makes no function or table: for a single charge those cost Redis more than the commands do.
--
-- KEYS, ARGV[1] and the reply are those of batch.lua.
local HEAD, HEAD_BYTES, ENTRY, ENTRY_BYTES = '<I6I7I6I2', 21, '<I7I6', 13
local AMOUNT_POSITION, REPLY = 8, '<dddddd'
local call, pack, unpack_at, ceil = redis.call, struct.pack, struct.unpack, math.ceil

local amount, _, cost, window = unpack_at('<dddd', ARGV[1], AMOUNT_POSITION)
local key, length = KEYS[1], window * 1000
-- MGET, like batch.lua, takes a key of another type for a missing one.
local log = call('MGET', key)[1] or ''
local total, last, units, from = 0, 0, 0, 1
if log ~= '' then
  total, last, units, from = unpack_at(HEAD, log)
end

-- Pass over the entries that have left the window.
local first = last
while from < #log do
  local at, entry_units = unpack_at(ENTRY, log, from)
  if at + length > micros then
    first = at
    break
  end
  total, from = total - entry_units, from + ENTRY_BYTES
end
if first + length <= micros then
  total, units = 0, 0
end

-- Refuse until enough entries have left.
local excess = total + cost - amount
if excess > 0 then
  local wait = window
  if excess <= total then
    local leaving = last
    for entry = from, #log, ENTRY_BYTES do
      local at, entry_units = unpack_at(ENTRY, log, entry)
      excess = excess - entry_units
      if excess <= 0 then
        leaving = at
        break
      end
    end
    wait = ceil((leaving + length - micros) / 1000)
  end
  local reset = total == 0 and 0 or window + ceil((first - micros) / 1000)
  return pack(REPLY, now, total, reset, wait, 0, 0)
end

-- Admit: join the newest entry if it is of this sixtieth of the window, or else start one.
local at = units > 0 and last > micros and last or micros
local joins = units > 0 and at - at % ((length - length % 60) / 60) <= last
if from > #log and (joins or units == 0) then
  first = at
end
total = total + cost
if total == 0 then
  call('DEL', key)
  return pack(REPLY, now, 0, 0, 0, 0, at)
elseif joins then
  call('SETRANGE', key, '0', pack(HEAD, total, at, units + cost, from))
else
  local closed = units > 0 and pack(ENTRY, last, units) or ''
  local value = pack(HEAD, total, at, cost, HEAD_BYTES + 1) .. string.sub(log, from) .. closed
  call('SET', key, value, 'PX', string.format('%d', window + ceil(window / 60) + grace))
end
return pack(REPLY, now, total, window + ceil((first - micros) / 1000), 0, 0, at)
