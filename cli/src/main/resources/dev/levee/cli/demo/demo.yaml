service: demo

clients:
  trusted_proxies: [127.0.0.1]   # the demo names each client in X-Forwarded-For

filters:
  - { name: try-it, match: { url: { suffix: "?challenge" } }, action: challenge }

limits:
  - { name: general, rate: 600/1m, per: ip }

tiers:
  - name: search
    match: GET /search
    limits: [20/1m per ip]
  - name: login
    match: POST /login
    login: { account: json.email }
    limits: [20/1m per ip]
  - name: tickets
    match: GET /tickets
    limits: [6/1m per ip]
