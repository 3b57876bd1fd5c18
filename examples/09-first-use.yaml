# Quotas whose windows open with a key's first request. The key is acme-sample-key.
upstream: http://127.0.0.1:3000

keys:
  - { name: acme, sha256: ec7fcaf70847b838abaf67f5aaa7a4c735de7008a5d1644091bbe09290274110 }

limits:
  - 1000/s per api_key
  - { name: hourly, quota: 100/1h, per: api_key, thresholds: [70, 80, 90] }
  - { name: daily, quota: 1000/24h, per: api_key, thresholds: [70, 80, 90] }
  - { name: monthly, quota: 10000/30d, per: api_key, thresholds: [70, 80, 90] }
