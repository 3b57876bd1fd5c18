-- Fixed and calendar windows. Stored: the window's end, which is the ticket, and the units used.
fixed = function(action, _, value, _, amount, cost, window, ticket, extra)
  local ends, used = 0, 0
  if value then
    ends, used = unpack_at('<I6I6', value)
  end
  if action == 'refund' then
    used = ticket == ends and math.max(0, used - cost) or used
  else
    local next_end, length = place_window(window, extra)
    if used == 0 or ends <= now then
      ends, used = next_end, 0
    end
    local wait = cost > amount and length or used + cost > amount and ends - now or 0
    if action == 'read' or (action == 'take' and wait > 0) then
      return used, ends - now, wait, 0
    end
    used = used + cost
  end
  return used, ends - now, 0, ends, pack('<I6I6', ends, used), used == 0 and 0 or ends
end

