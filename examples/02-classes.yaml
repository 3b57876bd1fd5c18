# General, API and login classes. Start with LIMITS=off to turn them all off.
upstream: http://127.0.0.1:3000
enabled: ${LIMITS:-on}

limits:
  - 200/1m per ip

tiers:
  - name: login
    match: POST /login
    limits:
      - 5/1m per ip
  - name: api
    match: /api/**
    limits:
      - { rate: 20/1m, algorithm: fixed, queue: { size: 2, wait: 1m } }   # two may wait, oldest first
  - name: general   # no match: every other request
    limits:
      - { rate: 100/1m, algorithm: fixed }
