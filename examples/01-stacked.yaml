# Five limits on one endpoint. A request must fit all of them, and a refused one uses none.
upstream: http://127.0.0.1:3000

clients:
  jwt: { jwks_url: "https://id.example.com/jwks" }

exempt:
  - { user: [ops-bot, load-test] }
  - { ip: [192.0.2.10, 192.0.2.11] }

tiers:
  - name: search
    match: GET /search
    limits:
      - 100/5s per global
      - { rate: 50/5s, per: role, when: { role: member } }   # all members together
      - 25/10s per ip
      - { rate: 5/10s, per: user, penalty: 30s }
      - { rate: 1/s, per: user, penalty: 5s }

responses:
  headers: none
  custom_headers:   # describes the limit that is nearest to exhaustion
    X-Throttle: "remaining={remaining}; limit={limit}; window={window}; reset={reset}; penalty={penalty}"
