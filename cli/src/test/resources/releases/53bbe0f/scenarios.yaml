# The default scenarios, in the form that `detector.scenarios` takes.

# A client that keeps going after 429s.
hammering:
  events: refusal
  threshold: 100
  window: 1m
  for: 10m

# Guessing at paths. A crawler meets dead links too, but among pages that exist.
scanning:
  described_as: missing paths
  events: miss
  where: { status: 404 }
  unless: { path_kind: content }
  distinct: path
  offset_by: served
  threshold: 10
  window: 1m
  for: 30m

# Walking through ids or titles. Off, because caches and sync jobs do the same in good faith.
enumeration:
  described_as: missing records
  events: miss
  where: { status: 404, path_kind: content }
  distinct: path
  offset_by: served
  threshold: 100
  window: 1m
  for: 10m
  mode: off

# Files that no visitor asks for, however slowly and whatever the answer.
secret_probing:
  described_as: requests for files that no visitor asks for
  events: miss
  where: { path_kind: secret, method: [GET, HEAD, POST] }
  offset_by: served
  threshold: 3
  window: 24h
  for: 1h

# Looking for admin tools and installers. An owner or a monitor sticks to one or two.
tool_probing:
  described_as: admin tools and hidden files looked for
  events: miss
  where: { path_kind: tool }
  distinct: path
  offset_by: served
  threshold: 6
  window: 1h
  for: 1h

# Guessing at paths where everything is redirected. Visitors follow a redirect and get a page,
# and the crawlers of a site that has moved ask for its content.
redirect_sweep:
  described_as: paths that only redirect
  events: miss
  where: { status: 3xx, method: [GET, HEAD] }
  unless: { path_kind: content }
  distinct: path
  offset_by: served
  threshold: 20
  window: 1m
  for: 10m

# Wrong passwords on a login tier. Getting into an account forgives the failures on it.
password_guessing:
  events: login_failure
  offset_by: login_success
  threshold: 15
  window: 10m
  for: 15m

# Posts to well-known login paths, whatever the answer. An office that signs in stays below this.
login_flood:
  described_as: posts to a login path
  events: miss
  where: { method: POST, path_kind: login }
  offset_by: login_success
  threshold: 70
  window: 10m
  for: 15m

# WordPress answers a wrong password with 200, and a right one on its form with a redirect.
wordpress_guessing:
  described_as: posts to a WordPress login
  events: miss
  where:
    - { method: POST, path: "*/xmlrpc.php" }
    - { method: POST, path: "*/wp-login.php", status: 200 }
  threshold: 40
  window: 5m
  for: 15m

# One client trying a list of accounts.
credential_stuffing:
  described_as: accounts with a failed login
  events: login_failure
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
  threshold: 3
  window: 1h
  for: 30m
