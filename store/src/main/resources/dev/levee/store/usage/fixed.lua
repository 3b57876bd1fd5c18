-- Fixed and calendar windows. Stored: the window's end, which is the ticket, and the units used.
local function fixed()
  local function load(value)
    local ends, used = 0, 0
    if value then
      ends, used = unpack_at('<I6I6', value)
    end
    return { ends = ends, used = used, changed = false }
  end

  local function room(cell, q)
    local ends, length = window(q)
    if cell.used == 0 or cell.ends <= now then
      cell.ends, cell.used = ends, 0
    end
    if q.cost > q.amount then
      return length
    end
    return cell.used + q.cost <= q.amount and 0 or cell.ends - now
  end

  local function take(cell, q)
    cell.used = cell.used + q.cost
    return cell.ends
  end

  local function refund(cell, q)
    if q.ticket == cell.ends then
      cell.used = max(0, cell.used - q.cost)
    end
  end

  local function state(cell)
    return cell.used, cell.ends - now
  end

  local function dump(cell)
    return pack('<I6I6', cell.ends, cell.used), cell.used == 0 and 0 or cell.ends
  end

  return { load = load, room = room, take = take, refund = refund, state = state, dump = dump }
end
