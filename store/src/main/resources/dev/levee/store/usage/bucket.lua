-- Token buckets. Stored: the debt at the last charge, that moment, and when the bucket is full.
-- `extra` is the capacity.
bucket = function(action, _, value, _, amount, cost, window, ticket, extra)
  local min, max = math.min, math.max
  local debt, last, full = 0, 0, 0
  if value then
    debt, last, full = unpack_at('<dI6I6', value)
  end
  if action == 'refund' then
    local refilled = (last - ticket) * amount
    local owed = cost * window - refilled
    if refilled >= 0 and owed > 0 then
      debt = max(0, debt - owed)
      full = min(full, last + ceil(debt / amount))
    end
    return 0, 0, 0, 0, pack('<dI6I6', debt, last, full), full
  end

  local debt_now = now >= full and 0 or max(0, debt - max(0, now - last) * amount)
  local most = (unpack_at('<d', extra) - cost) * window
  local wait = 0
  if amount == 0 or most < 0 then
    wait = window
  elseif debt_now > most then
    wait = min(full, last + ceil((debt - most) / amount)) - now
  end
  if action == 'read' or (action == 'take' and wait > 0) then
    local reset = debt_now == 0 and 0 or min(full, last + ceil(debt / amount)) - now
    return ceil(debt_now / window), reset, wait, 0
  end

  debt, last = debt_now + cost * window, max(last, now)
  full = min(last + ceil(debt / amount), 2 ^ 48 - 1)
  local reset = debt == 0 and 0 or full - now
  return ceil(debt / window), reset, 0, last, pack('<dI6I6', debt, last, full), full
end

