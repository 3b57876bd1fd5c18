-- Runs a batch of operations, each on one or more charges. Strings are read with one MGET and
-- written once at the end, however many operations meet them.
--
-- KEYS     for each charge its counter, then its penalty if it has one
-- ARGV[1]  the operations, as UsageCall packs them
-- Returns  the time, then a reading for each charge of a CHARGE or READ
local CHARGE, READ, REFUND, RESET, FORCE = 0, 1, 2, 3, 4
local makers, algorithms = { sliding, fixed, bucket, slots, distinct }, {}

local penalty = {}

function penalty.load(value)
  return { ends = value and unpack_at('<I6', value) or 0, changed = false }
end

function penalty.dump(cell)
  return pack('<I6', cell.ends), cell.ends
end

local values = call('MGET', unpack(KEYS))
local cells, changed_keys, changed_by, changes = {}, {}, {}, 0
local reply, replies = { pack('<d', now) }, 1

local function cell_at(index, algorithm)
  local key = KEYS[index]
  local cell = cells[key]
  if not cell then
    cell = algorithm.load(values[index], key)
    cells[key] = cell
  end
  return cell
end

local function change(cell, index, algorithm)
  if not cell.changed and algorithm.dump then
    cell.changed, changes = true, changes + 1
    changed_keys[changes], changed_by[changes] = KEYS[index], algorithm
  end
end

local function forget(index, algorithm)
  call('DEL', KEYS[index])
  cells[KEYS[index]] = algorithm.load(false, KEYS[index])
end

local function settle(charges, size, taking)
  local admitted = true
  for i = 1, size do
    local q = charges[i]
    local wait = q.algorithm.room(q.cell, q)
    if q.penalty > 0 then
      local cell = cell_at(q.index + 1, penalty)
      if taking and wait > 0 and cell.ends <= now then
        cell.ends = now + q.penalty
        change(cell, q.index + 1, penalty)
      end
      q.penalty = max(0, cell.ends - now)
      wait = max(wait, q.penalty)
    end
    q.wait = wait
    admitted = admitted and (wait == 0 or q.shadow == 1)
  end
  for i = 1, size do
    local q, ticket = charges[i], 0
    if taking and admitted and q.wait == 0 and q.probe == 0 then
      ticket = q.algorithm.take(q.cell, q)
      change(q.cell, q.index, q.algorithm)
    end
    local used, reset = q.algorithm.state(q.cell, q)
    replies = replies + 1
    reply[replies] = pack('<ddddd', used, reset, q.wait, q.penalty, ticket)
  end
end

local function amend(operation, q)
  if operation == RESET then
    forget(q.index, q.algorithm)
    if q.penalty > 0 then
      forget(q.index + 1, penalty)
    end
    return
  end
  if operation == REFUND then
    q.algorithm.refund(q.cell, q)
  elseif operation == FORCE then
    q.algorithm.room(q.cell, q)
    if q.algorithm.dump then
      -- Usage is stored in 48 bits, and a sum that wrapped round would be small again.
      q.cost = min(q.cost, max(1, 2 ^ 47 - q.algorithm.state(q.cell, q)))
    end
    q.algorithm.take(q.cell, q)
  end
  change(q.cell, q.index, q.algorithm)
end

-- Made at its full size and used again, since growing a table is what Lua does slowest.
local function blank_charge()
  return {
    shape = 0, shadow = 0, probe = 0, amount = 0, capacity = 0, cost = 0, window = 0, penalty = 0,
    ticket = 0, member = '', bounds = false, algorithm = false, index = 0, cell = false, wait = 0,
  }
end

local input, position, index, charges = ARGV[1], 1, 1, {}
while position <= #input do
  local operation, size
  operation, size, position = unpack_at('<BI2', input, position)
  for i = 1, size do
    local q, kind = charges[i] or blank_charge(), nil
    charges[i] = q
    kind, q.shape, q.shadow, q.probe, q.amount, q.capacity, q.cost, q.window, q.penalty, q.ticket,
      q.member, position = unpack_at('<BBBBdddddds', input, position)
    if q.shape == CALENDAR then
      q.bounds = { unpack_at('<dddd', input, position) }
      position = q.bounds[5]
    end
    algorithms[kind] = algorithms[kind] or makers[kind]()
    q.algorithm, q.index = algorithms[kind], index
    q.cell = cell_at(index, q.algorithm)
    index = index + (q.penalty > 0 and 2 or 1)
    if operation > READ then
      amend(operation, q)
    end
  end
  if operation <= READ then
    settle(charges, size, operation == CHARGE)
  end
end

-- Redis prints a Lua number slowly, and most expiries of a batch are the same.
local expiries = {}
for i = 1, changes do
  local key = changed_keys[i]
  local value, empty_at = changed_by[i].dump(cells[key])
  if not empty_at then
    call('SETRANGE', key, '0', value)
  elseif empty_at > now then
    expiries[empty_at] = expiries[empty_at] or format('%d', empty_at - now + grace)
    call('SET', key, value, 'PX', expiries[empty_at])
  else
    call('DEL', key)
  end
end
return table.concat(reply)
