# The default scenarios, in the form that `detector.scenarios` takes.
#
# A weight says what an event with that trait counts for. With a threshold of 1, a weight of 0.05 means that twenty
# such events fire the scenario. A client can fake a trait, so no weight here is 0.

# A client that keeps going after 429s. A page with many images is refused many times, but asks for each only once.
hammering:
  events: refusal
  weights: { not_retried: 0.25, page_part: 0.02, embedded: 0.1, edge: 0.1 }
  threshold: 100
  window: 1m
  for: 10m

# Guessing at paths. A crawler meets dead links too, but among pages that exist.
scanning:
  described_as: missing paths
  events: miss
  where: { status: 404 }
  unless: { path_kind: content }
  weights: {
    embedded: 0.1, linked: 0.1, browser: 0.5, crawler: 0.5, signed_in: 0.1, sibling: 0.25, lookup: 0.02,
    existence_check: 0.02, forwarded: 0.34, edge: 0.05,
  }
  distinct: path
  offset_by: served
  threshold: 10
  window: 1m
  for: 30m

# The same, too slowly or too well disguised for that.
slow_scanning:
  described_as: missing paths
  events: miss
  where: { status: 404, path_kind: other }
  unless: { trait: [lookup, existence_check, edge, unexamined] }
  weights: { embedded: 0.5, linked: 0.5, crawler: 0.25, signed_in: 0.5, sibling: 0.5 }
  distinct: path
  offset_by: served
  threshold: 100
  window: 1h
  for: 30m

# Names like /admin and /backup, in any folder and whatever else the client is served.
word_list_scanning:
  described_as: missing paths from a word list
  events: miss
  where: { status: [404, 302], trait: word_list }
  weights: {
    embedded: 0.34, linked: 0.34, crawler: 0.25, signed_in: 0.25, lookup: 0.5, existence_check: 0.05, forwarded: 0.5,
    edge: 0.1,
  }
  distinct: path
  threshold: 15
  window: 1h
  for: 30m

# Walking through ids or titles. Off, because caches and sync jobs do the same in good faith.
enumeration:
  described_as: missing records
  events: miss
  where: { status: 404, path_kind: content }
  weights: { embedded: 0.2, edge: 0.1 }
  distinct: path
  offset_by: served
  threshold: 100
  window: 1m
  for: 10m
  mode: off

# Files that no visitor asks for, however slowly. Nothing offsets them.
secret_probing:
  described_as: request(s) for files that no visitor asks for
  events: miss
  where: { path_kind: secret }
  weights: {
    embedded: 0.034, linked: 0.034, browser: 0.1, crawler: 0.1, signed_in: 0.05, lookup: 0.05, nested: 0.05,
    auth_challenge: 0.25, existence_check: 0.02, forwarded: 0.1, edge: 0.01, unexamined: 0.34,
  }
  threshold: 1
  window: 24h
  for: 1h

# A disguised prober that goes round a short list. There, each path would count only once.
repeated_probing:
  described_as: requests for secrets and admin tools
  events: miss
  where: { path_kind: [secret, tool], status: 404 }
  unless: { trait: [existence_check, lookup, nested, edge, unexamined] }
  threshold: 60
  window: 1m
  for: 1h

# Looking for admin tools and installers. An owner or a monitor sticks to one or two, and those exist.
tool_probing:
  described_as: admin tools and hidden files looked for
  events: miss
  where: { path_kind: tool }
  unless: { trait: sibling, status: [2xx, 3xx, 401, 403] }
  weights: {
    embedded: 0.1, linked: 0.1, browser: 0.25, crawler: 0.25, signed_in: 0.1, lookup: 0.05, nested: 0.34,
    auth_challenge: 0.5, existence_check: 0.01, forwarded: 0.25, edge: 0.03, unexamined: 0.5,
  }
  distinct: path
  threshold: 3
  window: 24h
  for: 1h

# Looking for web shells. Old links to a site that once ran PHP come among pages that exist.
script_probing:
  described_as: missing scripts
  events: miss
  where: { status: 404, trait: script }
  weights: {
    embedded: 0.1, linked: 0.1, browser: 0.25, crawler: 0.05, signed_in: 0.1, lookup: 0.1, existence_check: 0.01,
    forwarded: 0.25, edge: 0.03,
  }
  distinct: path
  offset_by: served
  threshold: 3
  window: 24h
  for: 1h

# Looking for a WordPress login on a site that has none.
wordpress_probing:
  described_as: request(s) for a WordPress login that is not there
  events: miss
  where: { status: 404, path_kind: login, path: ["*/wp-login.php", "*/xmlrpc.php"] }
  unless: { trait: unexamined }
  weights: {
    embedded: 0.05, linked: 0.05, browser: 0.1, crawler: 0.1, signed_in: 0.1, lookup: 0.1, existence_check: 0.02,
    forwarded: 0.1, edge: 0.01,
  }
  threshold: 1
  window: 24h
  for: 1h

exploit_probing:
  described_as: request(s) with an exploit in the target
  events: miss
  where: { trait: exploit }
  weights: { embedded: 0.034, linked: 0.034, browser: 0.1, crawler: 0.1, signed_in: 0.05, forwarded: 0.1, edge: 0.01 }
  threshold: 1
  window: 1h
  for: 1h

scanner_agent:
  described_as: request(s) by an attack tool
  events: miss
  where: { trait: scanner_agent }
  weights: { forwarded: 0.1, edge: 0.01 }
  threshold: 1
  window: 1h
  for: 1h

# Trying other protocols on the port.
protocol_probing:
  described_as: connections that spoke no HTTP
  events: miss
  where: { trait: not_http }
  weights: { tls_handshake: 0.05 }
  threshold: 3
  window: 1h
  for: 1h

# Looking for an open proxy.
proxy_probing:
  described_as: CONNECT request(s)
  events: miss
  where: { method: CONNECT }
  threshold: 1
  window: 1h
  for: 1h

# Guessing at paths where everything is redirected. Visitors follow a redirect and get a page,
# and the crawlers of a site that has moved ask for its content.
redirect_sweep:
  described_as: paths that only redirect
  events: miss
  where: { status: 3xx, method: [GET, HEAD] }
  unless: { path_kind: content }
  weights: {
    embedded: 0.1, linked: 0.1, browser: 0.5, crawler: 0.5, signed_in: 0.1, sibling: 0.25, lookup: 0.04,
    sign_in_redirect: 0.1, forwarded: 0.34, edge: 0.05,
  }
  distinct: path
  offset_by: served
  threshold: 20
  window: 1m
  for: 10m

# Wrong passwords. Getting into an account forgives the failures on it.
password_guessing:
  events: login_failure
  weights: { embedded: 0.34, forwarded: 0.5, edge: 0.2 }
  offset_by: login_success
  threshold: 15
  window: 10m
  for: 15m

# Attempts that may all have failed. Nothing offsets them.
blind_guessing:
  events: login_unknown
  unless: { trait: unexamined }
  weights: { embedded: 0.5, forwarded: 0.5, edge: 0.34 }
  threshold: 30
  window: 10m
  for: 15m

# New credentials posted to a well-known login path, with or without a login tier.
login_flood:
  described_as: posts to a login path
  events: miss
  where: { method: POST, path_kind: login }
  weights: { edge: 0.2 }
  offset_by: login_success
  threshold: 70
  window: 10m
  for: 15m

# Botnets guess at WordPress a few times a day from each address. It answers a wrong password with 200.
wordpress_guessing:
  described_as: posts to a WordPress login
  events: miss
  where:
    - { method: POST, path: "*/xmlrpc.php" }
    - { method: POST, path: "*/wp-login.php", status: 200 }
  weights: { embedded: 0.1, linked: 0.25, signed_in: 0.25, forwarded: 0.25, edge: 0.02, unexamined: 0.125 }
  offset_by: login_success
  threshold: 5
  window: 24h
  for: 15m

# One client trying a list of accounts.
credential_stuffing:
  described_as: accounts with a failed login
  events: login_failure
  weights: { embedded: 0.34, forwarded: 0.5, edge: 0.2 }
  distinct: account
  offset_by: login_success
  threshold: 10
  window: 10m
  for: 30m

# One account tried from many addresses. Blocking them all would block its owner too.
account_attack:
  described_as: addresses failed on one account
  events: login_failure
  by: account
  distinct: address
  threshold: 10
  window: 10m
  action: tighten
  for: 5m

# A key that has leaked.
key_sharing:
  described_as: addresses used this key
  events: key_use
  distinct: address
  threshold: 50
  window: 10m
  for: 10m

# Several addresses of one /24 or /48 have earned blocks.
swarm:
  described_as: addresses of this range earned blocks
  events: block
  by: subnet
  distinct: client
  threshold: 4
  window: 15m
  for: 30m

# Many clients over their limits on one tier.
spread_flood:
  described_as: clients refused on this tier
  events: refusal
  by: tier
  distinct: client
  threshold: 50
  window: 1m
  action: tighten
  for: 5m

# Far more clients fail to log in than usual, and no crowd that gets in explains it.
spread_stuffing:
  described_as: clients failed to log in
  events: login_failure
  by: tier
  distinct: client
  offset_by: login_success
  threshold: 30
  times_usual: 3
  window: 1m
  action: tighten
  for: 5m

# While that lasts, three failed accounts are enough.
stuffing_participant:
  described_as: accounts with a failed login
  events: login_failure
  distinct: account
  offset_by: login_success
  during: spread_stuffing
  weights: { embedded: 0.34, forwarded: 0.5, edge: 0.1 }
  threshold: 3
  window: 1h
  for: 30m
