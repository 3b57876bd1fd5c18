-- Stored: a head, then entries, oldest first. An entry is a moment and its units, for one sixtieth
-- of the window. The head has the total, the newest entry, and where the first entry that still
-- counts starts. Redis's Lua hashes every byte of every string that it makes, so a charge that
-- adds no entry writes only the head. Moments are in microseconds.
sliding = function(action, _, value, start, amount, cost, window, ticket)
  local HEAD, HEAD_BYTES, ENTRY, ENTRY_BYTES = '<I6I7I6I2', 21, '<I7I6', 13
  local log, length = value or '', window * 1000
  local slice = (length - length % 60) / 60
  local total, last, units, from = 0, 0, 0, 1
  if value then
    total, last, units, from = unpack_at(HEAD, start or value)
  end

  local reset, closed = 0, ''
  if action == 'refund' then
    -- All entries in one row, the newest last.
    local row = log:sub(from) .. pack(ENTRY, last, units)
    for entry = #row - ENTRY_BYTES + 1, 1, -ENTRY_BYTES do
      local at, held = unpack_at(ENTRY, row, entry)
      if at >= ticket and at - at % slice <= ticket then
        local rest = held > cost and pack(ENTRY, at, held - cost) or ''
        row = row:sub(1, entry - 1) .. rest .. row:sub(entry + ENTRY_BYTES)
        total = total - math.min(held, cost)
        break
      end
    end
    if row ~= '' then
      last, units = unpack_at(ENTRY, row, #row - ENTRY_BYTES + 1)
    end
    log, from = row:sub(1, -ENTRY_BYTES - 1), 1
  else
    -- Pass over the entries that have left the window.
    local first = last
    while from < #log do
      local at, held = unpack_at(ENTRY, log, from)
      if at + length > micros then
        first = at
        break
      end
      total, from = total - held, from + ENTRY_BYTES
    end
    if first + length <= micros then
      total, units = 0, 0
    end

    -- Without room, the charge waits until enough entries have left.
    local excess, wait = total + cost - amount, 0
    if excess > total then
      wait = window
    elseif excess > 0 then
      local leaving = last
      for entry = from, #log, ENTRY_BYTES do
        local at, held = unpack_at(ENTRY, log, entry)
        excess = excess - held
        if excess <= 0 then
          leaving = at
          break
        end
      end
      wait = ceil((leaving + length - micros) / 1000)
    end
    if action == 'read' or (action == 'take' and wait > 0) then
      return total, total == 0 and 0 or window + ceil((first - micros) / 1000), wait, 0
    end

    -- Join the newest entry if it is of this sixtieth of the window, or else close it.
    ticket = units > 0 and last > micros and last or micros
    local joins = units > 0 and ticket - ticket % slice <= last
    if from > #log and (joins or units == 0) then
      first = ticket
    end
    total = total + cost
    reset = total == 0 and 0 or window + ceil((first - micros) / 1000)
    if joins then
      return total, reset, 0, ticket, pack(HEAD, total, ticket, units + cost, from)
    elseif units > 0 then
      closed = pack(ENTRY, last, units)
    end
    last, units = ticket, cost
  end

  -- The expiry also covers the charges that will join the newest entry.
  local empty_at = total == 0 and 0 or (last - last % 1000) / 1000 + window + ceil(window / 60)
  local head = pack(HEAD, total, last, units, HEAD_BYTES + 1)
  return total, reset, 0, ticket, head .. log:sub(from) .. closed, empty_at
end

