# Managed API keys. To try it, the keys are acme-sample-key, trial-sample-key and late-sample-key.
upstream: http://127.0.0.1:3000

clients:
  api_key: { header: X-Api-Key, block_after: 10/15m, block_for: 15m }

keys:
  - name: acme
    sha256: ec7fcaf70847b838abaf67f5aaa7a4c735de7008a5d1644091bbe09290274110
    plan: pro
    scopes: [read, write]
  - name: trial
    sha256: d7a30a9a3d5b8d60c75da578611413c8b6b40170fc03f175ba85540fe4272496
    plan: free
    scopes: [read]
    expires: 2027-03-01
  - name: late-payer
    sha256: 836879e397d61adc2544105774f88e39e9d51049e3bafa665f01dd47e6edb761
    plan: pro
    blocked_until: 2027-02-01

inspect: true   # SQL injection, script injection and path traversal get 400

limits:
  - { name: minute, rate: 60/1m, per: api_key }
  - { name: monthly, quota: { default: 1000/month, pro: 100000/month }, per: api_key }
  - { name: addresses, quota: 3/month, per: api_key, distinct: ip }

tiers:
  - { name: account, match: /account/**, require: no_key }
  - { name: analytics, match: /v1/analytics/**, require: { plan: pro } }
  - { name: writes, match: POST PUT DELETE /v1/**, require: { scope: write } }
  - { name: reads, match: /v1/**, require: key }

responses:
  headers: per_name   # X-RateLimit-Minute-Remaining, X-RateLimit-Monthly-Remaining, …
