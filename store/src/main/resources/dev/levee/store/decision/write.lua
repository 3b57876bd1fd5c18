-- Merges decisions and lifts into their targets' records. Order and repeats make no difference.
-- A record is {lifted = moment, decisions = {[scenario and factor] = decision}}. Its numbers are
-- text, because cjson keeps only 14 digits.
--
-- ARGV     those of records.lua, the cap, then pairs of a target and a record to merge
-- Returns  how many records changed, and the caller's new bookmark or 0
local cap = tonumber(ARGV[5])
local SWEPT = 200

local function merge(record, news)
  local changed = false
  if tonumber(news.lifted or -1) > tonumber(record.lifted or -1) then
    record.lifted, changed = news.lifted, true
  end
  local lifted = tonumber(record.lifted or -1)
  local function stands(decision)
    return tonumber(decision.since) > lifted and tonumber(decision.ends) > now
  end
  for name, decision in pairs(record.decisions) do
    if not stands(decision) then
      -- A lift must outlast what it ended, or an old attack record would bring that back.
      if tonumber(decision.ends) > math.max(tonumber(record.keep or 0), now) then
        record.keep = decision.ends
      end
      record.decisions[name] = nil
    end
  end
  for name, decision in pairs(news.decisions) do
    local old = record.decisions[name]
    if stands(decision) and (not old or tonumber(decision.ends) > tonumber(old.ends)) then
      record.decisions[name], changed = decision, true
    end
  end
  return changed
end

local function drop(queue, targets)
  if #targets > 0 then
    redis.call('HDEL', records, unpack(targets))
    redis.call('ZREM', changes, unpack(targets))
    redis.call('ZREM', queue, unpack(targets))
  end
end

-- Versions follow the clock, so that one that was lost in a failover is not given out again.
local version = math.max(tonumber(redis.call('HGET', meta, 'version') or 0), now * 1000)
local changed = 0
for i = 6, #ARGV, 2 do
  local target = ARGV[i]
  local record = cjson.decode(redis.call('HGET', records, target) or '{"decisions":{}}')
  if merge(record, cjson.decode(ARGV[i + 1])) then
    version, changed = version + 1, changed + 1
    local ends, queue = ending(target, record)
    redis.call('HSET', records, target, cjson.encode(record))
    redis.call('ZADD', changes, string.format('%d', version), target)
    redis.call('ZADD', queue, ends, target)
    redis.call('ZREM', queue == kept and automatic or kept, target)
  end
end
if changed == 0 then
  return { 0, 0 }
end
redis.call('HSET', meta, 'version', string.format('%d', version))

for _, queue in ipairs({ automatic, kept }) do
  drop(queue, redis.call('ZRANGEBYSCORE', queue, '-inf', now, 'LIMIT', 0, SWEPT))
end
for _, queue in ipairs({ automatic, kept }) do
  local excess = math.min(SWEPT, redis.call('HLEN', records) - cap)
  if excess > 0 then
    drop(queue, redis.call('ZRANGE', queue, 0, excess - 1))
  end
end
redis.pcall('PUBLISH', channel, 'decisions')

-- A bookmark that shows a loss stays as it is, for the next read to find.
if remembered == 0 or bookmark < remembered then
  return { changed, 0 }
end
move_bookmark()
return { changed, bookmark }
