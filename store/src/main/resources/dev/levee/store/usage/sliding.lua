-- Stored: the total, then a moment and its units for each sixtieth of the window, oldest first.
local sliding = {}
local ENTRY, ENTRY_BYTES = '<I6I6', 12

function sliding.load(value)
  if not value then
    return { total = 0, log = '', window = 0, changed = false }
  end
  return { total = unpack_at('<I6', value), log = sub(value, 7), window = 0, changed = false }
end

function sliding.room(cell, q)
  local log, length, from = cell.log, q.window, 1
  while from < #log do
    local at, units = unpack_at(ENTRY, log, from)
    if at + length > now then
      break
    end
    cell.total, from = cell.total - units, from + ENTRY_BYTES
  end
  if from > 1 then
    log = sub(log, from)
    cell.log = log
  end
  local excess = cell.total + q.cost - q.amount
  if excess <= 0 then
    return 0
  end
  for entry = 1, q.cost <= q.amount and #log or 0, ENTRY_BYTES do
    local at, units = unpack_at(ENTRY, log, entry)
    excess = excess - units
    if excess <= 0 then
      return at + length - now
    end
  end
  return length
end

function sliding.take(cell, q)
  local log, at, units = cell.log, now, q.cost
  if log ~= '' then
    local last, last_units = unpack_at(ENTRY, log, #log - ENTRY_BYTES + 1)
    local slice = max(1, floor(q.window / 60))
    at = max(now, last)
    if at - at % slice <= last then
      log, units = sub(log, 1, -ENTRY_BYTES - 1), units + last_units
    end
  end
  cell.log, cell.total, cell.window = log .. pack(ENTRY, at, units), cell.total + q.cost, q.window
  return at
end

function sliding.refund(cell, q)
  local log, slice = cell.log, max(1, floor(q.window / 60))
  cell.window = q.window
  for entry = #log - ENTRY_BYTES + 1, 1, -ENTRY_BYTES do
    local at, units = unpack_at(ENTRY, log, entry)
    if at >= q.ticket and at - at % slice <= q.ticket then
      local rest = units > q.cost and pack(ENTRY, at, units - q.cost) or ''
      cell.log = sub(log, 1, entry - 1) .. rest .. sub(log, entry + ENTRY_BYTES)
      cell.total = cell.total - min(units, q.cost)
      return
    end
  end
end

function sliding.state(cell, q)
  return cell.total, cell.log == '' and 0 or unpack_at('<I6', cell.log) + q.window - now
end

function sliding.dump(cell)
  local log = cell.log
  if log == '' then
    return '', 0
  end
  return pack('<I6c0', cell.total, log), unpack_at('<I6', log, #log - ENTRY_BYTES + 1) + cell.window
end
