# A company spends 100 tokens in any 10 seconds. The keys are acme-web-key and acme-batch-key.
upstream: http://127.0.0.1:3000

keys:
  - { name: web, org: acme, sha256: 97e1040c77ef91c4dc6a2a1fd9dda1970b6f5a151ef088f4560d445a89b95204 }
  - { name: batch, org: acme, sha256: 7b6b0c24d94b44a7ebd261db3260127e523d53e69a25ee4ce68a9edc3c750362 }

limits:
  - 100/10s per org

tiers:   # every other request costs 1
  - { name: report, match: GET /reports/**, cost: 30 }
  - { name: write, match: POST PUT DELETE /**, cost: 5 }

responses:
  refusal_headers: { X-Retry-In-Ms: "{retry_after_ms}" }
