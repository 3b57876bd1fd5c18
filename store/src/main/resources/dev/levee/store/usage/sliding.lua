-- Stored: a head, then entries, oldest first. An entry is a moment and its units, for one sixtieth
-- of the window. The head has the total, the newest entry, and where the first entry that still
-- counts starts. Redis's Lua hashes every byte of every string that it makes, so a charge that
-- adds no entry writes only the head. Moments are in microseconds.
--
-- lone-sliding.lua repeats room, take, state and dump for a single charge. Change both together.
local function sliding()
  local HEAD, HEAD_BYTES, ENTRY, ENTRY_BYTES = '<I6I7I6I2', 21, '<I7I6', 13

  local function load(value)
    local total, last, units, from = 0, 0, 0, 1
    if value then
      total, last, units, from = unpack_at(HEAD, value)
    end
    return {
      log = value or '',
      from = from,
      total = total,
      first = last,
      last = last,
      units = units,
      rewrite_for = false, -- the window, once the whole string has to be written
      changed = false,
    }
  end

  local function room(cell, q)
    local log, from, total, first = cell.log, cell.from, cell.total, cell.last
    local length = q.window * 1000
    while from < #log do
      local at, units = unpack_at(ENTRY, log, from)
      if at + length > micros then
        first = at
        break
      end
      total, from = total - units, from + ENTRY_BYTES
    end
    if first + length <= micros then
      total, cell.units = 0, 0
    end
    cell.from, cell.total, cell.first = from, total, first

    local excess = total + q.cost - q.amount
    if excess <= 0 then
      return 0
    elseif excess > total then
      return q.window
    end
    for entry = from, #log, ENTRY_BYTES do
      local at, units = unpack_at(ENTRY, log, entry)
      excess = excess - units
      if excess <= 0 then
        return ceil((at + length - micros) / 1000)
      end
    end
    return ceil((cell.last + length - micros) / 1000)
  end

  local function slice_start(moment, length)
    return moment - moment % ((length - length % 60) / 60)
  end

  local function take(cell, q)
    local at, last, units, length = micros, cell.last, cell.units, q.window * 1000
    if units > 0 and last > at then
      at = last
    elseif units > 0 and slice_start(at, length) > last then
      cell.log, units = cell.log .. pack(ENTRY, last, units), 0
    end
    if units == 0 then
      cell.rewrite_for = q.window
    end
    if cell.from > #cell.log then
      cell.first = at
    end
    cell.last, cell.units, cell.total = at, units + q.cost, cell.total + q.cost
    return at
  end

  local function refund(cell, q)
    local length = q.window * 1000
    -- All entries in one row, the newest last.
    local log = sub(cell.log, cell.from) .. pack(ENTRY, cell.last, cell.units)
    for entry = #log - ENTRY_BYTES + 1, 1, -ENTRY_BYTES do
      local at, units = unpack_at(ENTRY, log, entry)
      if at >= q.ticket and slice_start(at, length) <= q.ticket then
        local rest = units > q.cost and pack(ENTRY, at, units - q.cost) or ''
        log = sub(log, 1, entry - 1) .. rest .. sub(log, entry + ENTRY_BYTES)
        cell.total = cell.total - min(units, q.cost)
        break
      end
    end
    cell.log, cell.from, cell.last, cell.units = sub(log, 1, -ENTRY_BYTES - 1), 1, 0, 0
    if log ~= '' then
      cell.last, cell.units = unpack_at(ENTRY, log, #log - ENTRY_BYTES + 1)
    end
    cell.rewrite_for = q.window
  end

  local function state(cell, q)
    return cell.total, cell.total == 0 and 0 or q.window + ceil((cell.first - micros) / 1000)
  end

  local function dump(cell)
    local length = cell.rewrite_for
    if cell.total == 0 then
      return '', 0
    elseif not length then
      return pack(HEAD, cell.total, cell.last, cell.units, cell.from)
    end
    -- The expiry also covers the charges that will join the newest entry.
    local head = pack(HEAD, cell.total, cell.last, cell.units, HEAD_BYTES + 1)
    return head .. sub(cell.log, cell.from), floor(cell.last / 1000) + length + ceil(length / 60)
  end

  return { load = load, room = room, take = take, refund = refund, state = state, dump = dump }
end
