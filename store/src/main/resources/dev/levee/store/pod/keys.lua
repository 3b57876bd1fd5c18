-- Starts every script on pods. By process id: what each said about itself, when it last did, and
-- its newest heartbeat that has come back. Then what the detectors ask of the sidecars.
local infos, seen, echoes, request = KEYS[1], KEYS[2], KEYS[3], KEYS[4]

local function forget(id)
  redis.call('HDEL', infos, id)
  redis.call('HDEL', echoes, id)
  redis.call('ZREM', seen, id)
end
