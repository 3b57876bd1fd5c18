# Only successful renders use the monthly quota. The key is acme-sample-key.
upstream: http://127.0.0.1:3000

keys:
  - { name: acme, sha256: ec7fcaf70847b838abaf67f5aaa7a4c735de7008a5d1644091bbe09290274110 }

exempt: [GET /v1/status]

tiers:
  - name: render
    match: POST /v1/render
    require: key
    limits:
      - 30/1m per api_key
      # Its refusal is quota_exceeded, with used, limit and reset in the body.
      - { name: renders, quota: 300/month, per: api_key, count: { status: 2xx } }
  - name: other
    match: /v1/**
    require: key
    limits:
      - 120/1m per api_key + path
