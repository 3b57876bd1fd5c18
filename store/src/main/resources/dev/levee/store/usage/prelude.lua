-- The usage script is the files of this folder, joined. Each algorithm does the arithmetic of its
-- class in dev.levee.core.limit, where the reasons are given, through these functions:
--
--   load(value, key)  the cell for a stored string, or for false
--   room(cell, q)     how long until charge q has room, or 0; called before take and state
--   take(cell, q)     takes it, and returns the ticket
--   refund(cell, q)   undoes the charge that had q.ticket
--   state(cell, q)    the units in use, and how long until they next fall
--   dump(cell)        the string to store and the moment it is empty, or only a new start for the
--                     stored string; sorted sets have no dump
--
-- Redis runs the whole script afresh for each call, so an algorithm is a function that makes these
-- when a charge first needs them. Making them all would add a third to the time of a short call.
--
-- Cells keep moments and never move one back, so a clock that steps back gives nothing away.
local call, pack, unpack_at = redis.call, struct.pack, struct.unpack
local ceil, floor, max, min = math.ceil, math.floor, math.max, math.min
local sub, format = string.sub, string.format

-- The values of UsageCall.Shape.
local SLIDING, FIXED, ALIGNED, CALENDAR = 0, 1, 2, 3

-- The end and the length of a window that something taken now would open. Lua knows no time
-- zones, so a calendar's bounds come with the charge: those of three periods in a row.
local function window(q)
  if q.shape == CALENDAR then
    local bounds = q.bounds
    for i = 2, 4 do
      if bounds[i] > now then
        return bounds[i], bounds[i] - bounds[i - 1]
      end
    end
    error('the clock of Redis jumped by more than a quota period')
  end
  return now + q.window - (q.shape == ALIGNED and now % q.window or 0), q.window
end
