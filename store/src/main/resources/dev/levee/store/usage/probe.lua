-- Proves that this server takes writes, which a full server or a replica does not.
-- KEYS: a key of this server, or none if it owns no slot yet. Returns the time.
if KEYS[1] then
  redis.call('SET', KEYS[1], '', 'PX', grace)
end
return now
