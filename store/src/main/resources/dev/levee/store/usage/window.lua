-- The values of UsageCall.Shape.
local SLIDING, ALIGNED, CALENDAR = 0, 2, 3

-- The end and the length of a window that something taken now would open. `extra` starts with the
-- shape. Lua knows no time zones, so a calendar's bounds follow: those of three periods in a row.
local function place_window(window, extra)
  local shape = string.byte(extra)
  if shape == CALENDAR then
    for position = 2, 18, 8 do
      local starts, ends = unpack_at('<dd', extra, position)
      if ends > now then
        return ends, ends - starts
      end
    end
    error('the clock of Redis jumped by more than a quota period')
  end
  return now + window - (shape == ALIGNED and now % window or 0), window
end

