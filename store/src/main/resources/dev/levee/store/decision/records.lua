-- Starts both scripts on decisions.
--
-- Each process keeps a bookmark in the set of changes: a rising number, stored as a negative score
-- so that no reader takes it for a change. A Redis whose bookmark is older than the process
-- remembers has gone back in time. The version cannot show that, as any later write raises it.
--
-- KEYS       as KeyLayout.decisions lists them
-- ARGV[1-4]  the channel, how long a lift is remembered, the caller's name, and its last bookmark
local meta, records, changes, automatic, kept = unpack(KEYS)
local channel, lift_millis = ARGV[1], tonumber(ARGV[2])
local caller, remembered = ARGV[3], tonumber(ARGV[4])
local bookmark = -tonumber(redis.call('ZSCORE', changes, caller) or 0)

local function move_bookmark()
  local moved = math.max(bookmark + 1, now)
  redis.call('ZADD', changes, string.format('%d', -moved), caller)
  bookmark = moved
end

-- When a record can be forgotten, and in which of the two queues it waits for that.
local function ending(target, record)
  local ends, queue = tonumber(record.keep or 0), automatic
  if record.lifted then
    ends, queue = math.max(ends, record.lifted + lift_millis), kept
  end
  for _, decision in pairs(record.decisions) do
    ends = math.max(ends, tonumber(decision.ends))
    if decision.scenario == 'manual' or string.sub(target, 1, 8) == 'tighten:' then
      queue = kept
    end
  end
  return ends, queue
end

