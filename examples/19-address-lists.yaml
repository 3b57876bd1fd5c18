# Published address lists in conditions. Each is read again every hour, or as `refresh` says.
upstream: http://127.0.0.1:3000

filters:
  # Tor users may read, and must pass a challenge to sign up.
  - name: tor-signup
    match: { path: /signup, ip: "https://check.torproject.org/torbulkexitlist" }
    action: challenge

tiers:
  # Anyone can send Googlebot's User-Agent, so the tier goes by the ranges that Google publishes.
  - name: googlebot
    match:
      ip: { url: "https://developers.google.com/static/search/apis/ipranges/googlebot.json", refresh: 1d }
    limits: [50/s per global]
  - name: cloud
    match: { ip: ["https://ip-ranges.amazonaws.com/ip-ranges.json", 198.51.100.0/24] }
    limits: [30/1m per subnet]
  - name: visitors
    limits: [300/1m per ip]
