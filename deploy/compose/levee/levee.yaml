# The sidecars and the detector of compose.yaml share this file, and reload it when you save it.
service: shop
redis: redis://redis:6379
kafka: kafka:9092

clients:
  # For the sample only: any caller may name its client in X-Forwarded-For, so one machine can play many.
  # In production, list your load balancers and nothing else.
  trusted_proxies: [private]

exempt: [GET /healthz]

filters:
  - { name: php, match: { path: { suffix: .php } } }

limits:
  - { name: general, rate: 600/1m, per: ip }
  - { name: stricter, rate: 30/1m, per: ip, mode: shadow }

tiers:
  - name: search
    match: GET /search
    limits: [60/1m per ip]
  - name: login
    match: POST /login
    login: { account: form.email }
    limits: [20/1m per ip]
  - name: tickets
    match: GET /tickets
    limits: [4/1m per ip]

detector:
  token: ${LEVEE_TOKEN:-}
