-- Counts the processes that listen for hints, or gives -1 if this user may not ask. Every release
-- listens, on the server that holds the service's shared keys. ARGV: the channel.
local reply = redis.pcall('PUBSUB', 'NUMSUB', ARGV[1])
return reply[2] or -1
