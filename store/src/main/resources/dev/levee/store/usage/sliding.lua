-- Stored: the total, then a moment and its units for each sixtieth of the window, oldest first.
-- Lua hashes every string that it makes, and this one is long. So a cell keeps the stored string,
-- skips the entries before `from`, and makes a new string only to change it.
local sliding = {}
local ENTRY, ENTRY_BYTES, FIRST = '<I6I6', 12, 7

function sliding.load(value)
  local log = value or '\0\0\0\0\0\0'
  return { total = unpack_at('<I6', log), log = log, from = FIRST, window = 0, changed = false }
end

-- Keeps the entries up to a byte, and puts the rest after them.
local function rewrite(cell, units, to, rest)
  cell.total = cell.total + units
  cell.log, cell.from = pack('<I6', cell.total) .. sub(cell.log, cell.from, to) .. rest, FIRST
end

function sliding.room(cell, q)
  local log, length, from = cell.log, q.window, cell.from
  while from < #log do
    local at, units = unpack_at(ENTRY, log, from)
    if at + length > now then
      break
    end
    cell.total, from = cell.total - units, from + ENTRY_BYTES
  end
  cell.from = from
  local excess = cell.total + q.cost - q.amount
  if excess <= 0 then
    return 0
  end
  for entry = from, q.cost <= q.amount and #log or 0, ENTRY_BYTES do
    local at, units = unpack_at(ENTRY, log, entry)
    excess = excess - units
    if excess <= 0 then
      return at + length - now
    end
  end
  return length
end

function sliding.take(cell, q)
  local to, at, units = #cell.log, now, q.cost
  if cell.from < to then
    local last, last_units = unpack_at(ENTRY, cell.log, to - ENTRY_BYTES + 1)
    at = max(now, last)
    if at - at % max(1, floor(q.window / 60)) <= last then
      to, units = to - ENTRY_BYTES, units + last_units
    end
  end
  cell.window = q.window
  rewrite(cell, q.cost, to, pack(ENTRY, at, units))
  return at
end

function sliding.refund(cell, q)
  local log, slice = cell.log, max(1, floor(q.window / 60))
  cell.window = q.window
  for entry = #log - ENTRY_BYTES + 1, cell.from, -ENTRY_BYTES do
    local at, units = unpack_at(ENTRY, log, entry)
    if at >= q.ticket and at - at % slice <= q.ticket then
      local left = units > q.cost and pack(ENTRY, at, units - q.cost) or ''
      rewrite(cell, -min(units, q.cost), entry - 1, left .. sub(log, entry + ENTRY_BYTES))
      return
    end
  end
end

function sliding.state(cell, q)
  local log, from = cell.log, cell.from
  return cell.total, from < #log and unpack_at('<I6', log, from) + q.window - now or 0
end

function sliding.dump(cell)
  local log = cell.log
  return log, cell.from < #log and unpack_at('<I6', log, #log - ENTRY_BYTES + 1) + cell.window or 0
end
