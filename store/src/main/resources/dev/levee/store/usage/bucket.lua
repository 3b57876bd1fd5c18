-- Token buckets. Stored: the debt at the last charge, that moment, and when the bucket is full.
local function bucket()
  local function debt_now(cell, q)
    return now >= cell.full and 0 or max(0, cell.debt - max(0, now - cell.last) * q.amount)
  end

  local function falls_to(cell, q, level)
    return min(cell.full, cell.last + ceil((cell.debt - level) / q.amount))
  end

  local function load(value)
    local debt, last, full = 0, 0, 0
    if value then
      debt, last, full = unpack_at('<dI6I6', value)
    end
    return { debt = debt, last = last, full = full, changed = false }
  end

  local function room(cell, q)
    if q.amount == 0 or q.cost > q.capacity then
      return q.window
    end
    local most = (q.capacity - q.cost) * q.window
    return debt_now(cell, q) <= most and 0 or falls_to(cell, q, most) - now
  end

  local function take(cell, q)
    cell.debt = debt_now(cell, q) + q.cost * q.window
    cell.last = max(cell.last, now)
    cell.full = min(cell.last + ceil(cell.debt / q.amount), 2 ^ 48 - 1)
    return cell.last
  end

  local function refund(cell, q)
    local refilled = (cell.last - q.ticket) * q.amount
    local owed = q.cost * q.window - refilled
    if refilled >= 0 and owed > 0 then
      cell.debt = max(0, cell.debt - owed)
      cell.full = falls_to(cell, q, 0)
    end
  end

  local function state(cell, q)
    local debt = debt_now(cell, q)
    return ceil(debt / q.window), debt == 0 and 0 or falls_to(cell, q, 0) - now
  end

  local function dump(cell)
    return pack('<dI6I6', cell.debt, cell.last, cell.full), cell.full
  end

  return { load = load, room = room, take = take, refund = refund, state = state, dump = dump }
end
