-- Returns this second, and the entries of the ring at KEYS[1].
return { math.floor(now / 1000), redis.call('HVALS', KEYS[1]) }
