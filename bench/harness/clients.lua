-- wrk script: takes the clients 10.0.0.0 and up in turn, and the paths /items/0 and up.
local clients, paths, sent
local format, floor = string.format, math.floor

function init(args)
  clients, paths, sent = tonumber(args[1]), tonumber(args[2]), tonumber(args[3])
end

function request()
  sent = sent + 1
  local client = sent % clients
  return format("GET /items/%d HTTP/1.1\r\nHost: bench\r\nX-Forwarded-For: 10.%d.%d.%d\r\n\r\n",
    floor(sent / 7) % paths, floor(client / 65536), floor(client / 256) % 256, client % 256)
end

function done(summary)
  local errors = summary.errors
  print(format("summary %d %d %d %d", summary.requests, summary.duration, errors.status,
    errors.connect + errors.read + errors.write + errors.timeout))
end
