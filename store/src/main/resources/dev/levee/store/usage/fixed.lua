-- Fixed and calendar windows. Stored: the window's end, which is the ticket, and the units used.
local fixed = {}

function fixed.load(value)
  local ends, used = 0, 0
  if value then
    ends, used = unpack_at('<I6I6', value)
  end
  return { ends = ends, used = used, changed = false }
end

function fixed.room(cell, q)
  local ends, length = window(q)
  if cell.used == 0 or cell.ends <= now then
    cell.ends, cell.used = ends, 0
  end
  if q.cost > q.amount then
    return length
  end
  return cell.used + q.cost <= q.amount and 0 or cell.ends - now
end

function fixed.take(cell, q)
  cell.used = cell.used + q.cost
  return cell.ends
end

function fixed.refund(cell, q)
  if q.ticket == cell.ends then
    cell.used = max(0, cell.used - q.cost)
  end
end

function fixed.state(cell)
  return cell.used, cell.ends - now
end

function fixed.dump(cell)
  return pack('<I6I6', cell.ends, cell.used), cell.used == 0 and 0 or cell.ends
end
