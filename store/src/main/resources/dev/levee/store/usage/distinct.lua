local function leaves(key, rank)
  return ceil(call('ZRANGEBYSCORE', key, after_now, '+inf', 'WITHSCORES', 'LIMIT', rank, 1)[2])
end

-- A member that a second request relies on scores half a millisecond less. It leaves at the same
-- moment, and no ticket matches it. `extra` is the window's place, then the member.
distinct = function(action, key, _, _, amount, _, window, ticket, extra)
  local shape = string.byte(extra)
  local member = extra:sub(shape == CALENDAR and 34 or 2)
  local score = tonumber(call('ZSCORE', key, member) or 0)
  if action == 'refund' then
    if score == ticket then
      call('ZREM', key, member)
    end
    return 0, 0, 0, 0
  end

  local ends, length = place_window(window, extra)
  local size, known, wait = call('ZCOUNT', key, after_now, '+inf'), score > now, 0
  if amount == 0 then
    wait = length
  elseif size >= amount and not known then
    wait = leaves(key, size - amount) - now
  end
  ticket = 0
  if action == 'force' or (action == 'take' and wait == 0) then
    if size > 0 then
      local last = ceil(call('ZRANGE', key, -1, -1, 'WITHSCORES')[2])
      ends = shape == SLIDING and math.max(ends, last) or last
    end
    add(key, member, known and ends - 0.5 or ends)
    if not known then
      size, ticket = size + 1, ends
    end
  end
  local reset = size > 0 and leaves(key, 0) - now or shape == SLIDING and 0 or ends - now
  return size, reset, wait, ticket
end

