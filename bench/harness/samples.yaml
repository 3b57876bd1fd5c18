# The config under which bench/samples has a release write its samples, and the tests open them.
service: shop
clients:
  trusted_proxies: [127.0.0.1]
  jwt: { secret: a-sample-secret-that-guards-nothing }
responses: { headers: [x_ratelimit, ratelimit, per_window, per_name, ietf] }

filters:
  - { name: trap, match: /trap, block_for: 1h }

tiers:
  - { name: sliding, match: /use/sliding, limits: [5/1h] }
  - { name: fixed, match: /use/fixed, limits: [{ rate: 5/1h, algorithm: fixed }] }
  - { name: aligned, match: /use/aligned, limits: [{ rate: 5/7d, algorithm: fixed, aligned: true }] }
  - { name: bucket, match: /use/bucket, limits: [{ rate: 1/1h, burst: 5 }] }
  - { name: leaky, match: /use/leaky, limits: [{ rate: 1/1h, algorithm: leaky_bucket }] }
  - { name: month, match: /use/month, limits: [{ quota: 5/month, timezone: Europe/Berlin, thresholds: [50] }] }
  - { name: rolling, match: /use/rolling, limits: [{ quota: 5/24h }] }
  - { name: distinct, match: /use/distinct, limits: [{ rate: 5/1h, distinct: query.item }] }
  - { name: slots, match: /use/slots, limits: [{ concurrent: 1 }] }
  - { name: penalty, match: /use/penalty, limits: [{ rate: 1/2s, penalty: 1h }] }
  - { name: decade, match: /use/decade, limits: [5/3650d] }
  - { name: subnet, match: /use/subnet, limits: [5/1h per subnet] }
  - { name: global, match: /use/global, limits: [5/1h per global] }
  - { name: header, match: /use/header, limits: [5/1h per header.x-team] }
  - { name: pair, match: /use/pair, limits: [{ rate: 5/1h, per: [ip, header.x-team] }] }
  - { name: user, match: /use/user, limits: [5/1h per user] }
  - { name: key, match: /use/key, require: { scope: reports }, limits: [{ rate: { pro: 5/1h, default: 1/1h }, per: api_key }] }
  - { name: org, match: /use/org, limits: [{ name: org, rate: 1/1h, per: org }] }
  - { name: tight, match: /use/tight, limits: [4/1h] }
  - { name: login, match: POST /login, login: { account: json.email } }

kafka: { bootstrap: "127.0.0.1:9092", partitions: 1 }

# The numbers are written out, so that a release with other defaults counts to the same ones.
detector:
  listen: 127.0.0.1:0
  scenarios:
    scanning: { threshold: 10, window: 1h, for: 2h }
    credential_stuffing: { threshold: 3, window: 1h, for: 2h }
    account_attack: { threshold: 3, window: 1h, for: 2h }
    hammering: { threshold: 20, window: 1h, for: 2s }
    swarm: { threshold: 3, window: 1h, for: 2h }
