-- Runs a batch of operations, each on one or more charges. Strings are read once at the start and
-- written once at the end, however many operations meet them.
--
-- KEYS     each counter and penalty, once
-- ARGV[1]  the charges of one operation after another, as UsageCall packs them
-- ARGV[2…] the keys, in place of KEYS, if they are in several slots of a cluster
-- Returns  the time, then a reading for each charge of a CHARGE or READ
local CHARGE, READ, REFUND, RESET = 0, 1, 2, 3
local PACKED_CHARGE = '<BI2BBBI2I2dddddI4c0'
local algorithms = { sliding, fixed, bucket, slots, distinct }

-- By the place of a key: its string, a new start for that, and when a new string is empty.
local keys, values, starts, empty_at = KEYS, nil, {}, {}
if keys[1] then
  values = call('MGET', unpack(keys))
else
  -- Before any write, so that a key which this node does not serve fails a call that did nothing.
  keys, values = { unpack(ARGV, 2) }, {}
  for at = 1, #keys do
    values[at] = call('GET', keys[at])
  end
end
local reply, replies = { pack('<d', now), '' }, 1

local input, position, begins, admitted = ARGV[1], 1, true, false
while position <= #input do
  -- `rest` counts the later charges of this operation. `penalty_at` is 0 if there is no penalty.
  local operation, rest, kind, shadow, probe, at, penalty_at, penalty, amount, cost, window, ticket,
    extra, following = unpack_at(PACKED_CHARGE, input, position)
  position = following

  -- All or nothing: the first charge is taken only if the rest have room, and they only if it has.
  if begins then
    admitted = operation == CHARGE
    for _ = 1, admitted and rest or 0 do
      local _, _, kind, shadow, _, at, penalty_at, _, amount, cost, window, ticket, extra, after =
        unpack_at(PACKED_CHARGE, input, following)
      local _, _, wait = algorithms[kind](
        'read', keys[at], values[at], starts[at], amount, cost, window, ticket, extra)
      local punished = values[penalty_at] and unpack_at('<I6', values[penalty_at]) > now
      admitted, following = admitted and (shadow == 1 or (wait == 0 and not punished)), after
    end
  end
  begins = rest == 0

  if operation == RESET then
    call('DEL', keys[at], keys[penalty_at] or keys[at])
    values[at], starts[at], empty_at[at] = false, nil, nil
    values[penalty_at], empty_at[penalty_at] = false, nil
  else
    local algorithm, key, value, start = algorithms[kind], keys[at], values[at], starts[at]
    local penalty_end = values[penalty_at] and unpack_at('<I6', values[penalty_at]) or 0
    local punished = penalty_end > now and penalty_end - now or 0
    local action = 'force'
    if operation <= READ then
      action = admitted and probe == 0 and punished == 0 and 'take' or 'read'
    elseif operation == REFUND then
      action = 'refund'
    else
      -- Usage is stored in 48 bits, and a sum that wrapped round would be small again.
      local used = value and algorithm('read', key, value, start, amount, cost, window, ticket, extra)
      cost = math.min(cost, math.max(1, 2 ^ 47 - (used or 0)))
    end

    local used, reset, wait, taken, written, empty =
      algorithm(action, key, value, start, amount, cost, window, ticket, extra)
    if empty then
      values[at], starts[at], empty_at[at] = empty > now and written, nil, empty
    elseif written then
      starts[at] = written
    end

    if operation <= READ then
      if operation == CHARGE and wait > 0 and penalty > 0 and punished == 0 then
        punished = penalty
        values[penalty_at], empty_at[penalty_at] = pack('<I6', now + penalty), now + penalty
      end
      wait = punished > wait and punished or wait
      admitted = admitted and (wait == 0 or shadow == 1)
      replies = replies + 1
      reply[replies] = pack('<ddddd', used, reset, wait, punished, taken)
    end
  end
end

-- Redis prints a Lua number slowly, and most expiries of a batch are the same.
local printed, expiry
for at = 1, #keys do
  local empty = empty_at[at]
  if empty and empty <= now then
    call('DEL', keys[at])
  elseif empty then
    if empty ~= printed then
      printed, expiry = empty, string.format('%d', empty - now + grace)
    end
    call('SET', keys[at], values[at], 'PX', expiry)
  end
  if starts[at] then
    call('SETRANGE', keys[at], '0', starts[at])
  end
end
return table.concat(reply)
