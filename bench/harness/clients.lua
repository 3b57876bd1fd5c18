-- wrk script: takes the clients 240.0.0.0 and up in turn, and the paths /FOLDER/0 and up.
-- Private addresses would be cheaper to refuse, as they are never blocked.
local clients, paths, sent, headers, folder
local format, floor = string.format, math.floor

-- wrk shares its core with the app and Redis, so it writes each usual request only once.
local written, MOST_KEPT = {}, 10000

function init(args)
  clients, paths, sent = tonumber(args[1]), tonumber(args[2]), tonumber(args[3])
  headers, folder = args[4] or "", args[5] or "items"
end

local function write(client)
  return format("GET /%s/%d HTTP/1.1\r\nHost: bench\r\nX-Forwarded-For: 240.%d.%d.%d\r\n%s\r\n",
    folder, client % paths, floor(client / 65536), floor(client / 256) % 256, client % 256, headers)
end

function request()
  sent = sent + 1
  local client = sent % clients
  if client >= MOST_KEPT then
    return write(client)
  end
  written[client] = written[client] or write(client)
  return written[client]
end

function done(summary)
  local errors = summary.errors
  print(format("summary %d %d %d %d", summary.requests, summary.duration, errors.status,
    errors.connect + errors.read + errors.write + errors.timeout))
end
