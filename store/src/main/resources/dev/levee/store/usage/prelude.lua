-- A usage script is this file, the files of the algorithms that its call needs, and batch.lua or
-- lone.lua. Redis runs all of it afresh for each call, and each function or table that it makes
-- costs about as much as the arithmetic. So an algorithm is one function on plain values. It does
-- what its class in dev.levee.core.limit does, where the reasons are given.
--
-- It takes
--   action   'read'; 'take', if there is room; 'force', to take in any case; or 'refund'
--   key      for sorted sets, which are read and written at once
--   value    the stored string, or false
--   start    what has replaced the start of that string, or nil
--   amount, cost, window, ticket
--   extra    what else this algorithm needs, as UsageCall packs it
--
-- It returns
--   used, reset   the units in use, and how long until they next fall
--   wait          how long until the charge has room, or 0
--   ticket        that of what it took, or 0
--   written       nil, or a new string with the moment when it is empty, or only a new start
--
-- Counters keep moments and never move one back, so a clock that steps back gives nothing away.
local call, pack, unpack_at, ceil = redis.call, struct.pack, struct.unpack, math.ceil
local sliding, fixed, bucket, slots, distinct

