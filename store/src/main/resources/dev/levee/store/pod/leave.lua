-- Removes a process. ARGV: its id, and its last request, which any other detector repeats at once.
forget(ARGV[1])
if ARGV[2] ~= 'NONE' then
  redis.call('DEL', request)
end
return 0
