# One token bucket for all of an organisation's keys: acme-web-key and acme-batch-key.
upstream: http://127.0.0.1:3000

keys:
  - { name: web, org: acme, plan: team, sha256: 97e1040c77ef91c4dc6a2a1fd9dda1970b6f5a151ef088f4560d445a89b95204 }
  - { name: batch, org: acme, plan: team, sha256: 7b6b0c24d94b44a7ebd261db3260127e523d53e69a25ee4ce68a9edc3c750362 }

limits:
  - { rate: { default: 6/1m, team: 20/1m }, per: org, algorithm: token_bucket }
