-- Concurrency slots and distinct members: sorted sets, scored by when each member leaves.
local RETRY_MILLIS = 1000

local function load_set(_, key)
  return { key = key, size = 0, changed = false }
end

local function count(cell)
  cell.size = call('ZCOUNT', cell.key, format('(%d', now), '+inf')
  return cell.size
end

-- Adds before it trims: a full Redis refuses only a script's first write, and a key that
-- vanishes from a migrating slot cannot be written again.
local function add(cell, member, score)
  call('ZADD', cell.key, score, member)
  call('ZREMRANGEBYSCORE', cell.key, '-inf', now)
  call('PEXPIRE', cell.key, ceil(score) - now + grace)
end

-- A slot is a lease as long as q.window. Its pod names it by the ticket, and renews it by taking
-- it again.
local function slots()
  local function room(cell, q)
    return count(cell) < q.amount and 0 or RETRY_MILLIS
  end

  local function take(cell, q)
    add(cell, format('%d', q.ticket), now + q.window)
    cell.size = cell.size + 1
    return q.ticket
  end

  local function refund(cell, q)
    call('ZREM', cell.key, format('%d', q.ticket))
  end

  local function state(cell)
    return cell.size, 0
  end

  return { load = load_set, room = room, take = take, refund = refund, state = state }
end

-- A member that a second request relies on scores half a millisecond less. It leaves at the same
-- moment, and no ticket matches it.
local function distinct()
  local function leaves(cell, rank)
    local from = format('(%d', now)
    return ceil(call('ZRANGEBYSCORE', cell.key, from, '+inf', 'WITHSCORES', 'LIMIT', rank, 1)[2])
  end

  local function score(cell, q)
    return tonumber(call('ZSCORE', cell.key, q.member) or 0)
  end

  local function room(cell, q)
    local size = count(cell)
    if q.amount == 0 then
      return (select(2, window(q)))
    end
    return (size < q.amount or score(cell, q) > now) and 0 or leaves(cell, size - q.amount) - now
  end

  local function take(cell, q)
    local ends = window(q)
    if cell.size > 0 then
      local last = ceil(call('ZRANGE', cell.key, -1, -1, 'WITHSCORES')[2])
      ends = q.shape == SLIDING and max(ends, last) or last
    end
    if score(cell, q) > now then
      add(cell, q.member, ends - 0.5)
      return 0
    end
    add(cell, q.member, ends)
    cell.size = cell.size + 1
    return ends
  end

  local function refund(cell, q)
    if score(cell, q) == q.ticket then
      call('ZREM', cell.key, q.member)
    end
  end

  local function state(cell, q)
    if cell.size > 0 then
      return cell.size, leaves(cell, 0) - now
    end
    return 0, q.shape == SLIDING and 0 or window(q) - now
  end

  return { load = load_set, room = room, take = take, refund = refund, state = state }
end
