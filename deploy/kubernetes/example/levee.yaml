service: shop
upstream: http://127.0.0.1:3000
redis:
  url: redis://redis:6379
  password: ${REDIS_PASSWORD}
kafka: kafka:9092

clients:
  trusted_proxies: [10.0.0.0/8] # narrow this to your ingress controller and load balancers

exempt: [GET /healthz] # the kubelet probes the app through Levee

# A first roll-out refuses nothing. Remove the `mode` settings one by one to enforce.
limits:
  - { name: general, rate: 600/1m, per: ip, mode: shadow }

tiers:
  - name: login
    match: POST /login
    login: { account: form.email }
    limits:
      - { rate: 10/1m, per: ip, mode: shadow }

detector:
  mode: observe
  token: ${LEVEE_TOKEN:-}

log: { format: json }
