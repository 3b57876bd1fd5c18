-- A slot is a lease as long as the window. Its pod names it by the ticket, and renews it by taking
-- it again.
slots = function(action, key, _, _, amount, _, window, ticket)
  local RETRY_MILLIS = 1000
  if action == 'refund' then
    call('ZREM', key, string.format('%d', ticket))
    return 0, 0, 0, 0
  end
  local size = call('ZCOUNT', key, after_now, '+inf')
  local wait = size < amount and 0 or RETRY_MILLIS
  if action == 'read' or (action == 'take' and wait > 0) then
    return size, 0, wait, 0
  end
  add(key, string.format('%d', ticket), now + window)
  return size + 1, 0, 0, ticket
end

