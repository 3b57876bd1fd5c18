# A media app: logins, uploads, streams and telemetry.
upstream: http://127.0.0.1:3000

clients:
  jwt: { jwks_url: "https://id.example.com/jwks" }

tiers:
  - name: login
    match: POST /auth/login
    login: { account: json.email }
    limits:
      - 10/1m per ip
      - 5/1m per json.email   # finds the field in a form too, whatever its letter case
  - name: upload
    match: POST /tracks
    limits: [20/1h per user, 5/1m per user]
  - name: stream
    match: GET /tracks/:id/stream
    limits:
      - 60/1m per user
      - 10/1m per user + param.id
  - name: telemetry
    match: POST /telemetry
    limits:
      - 120/1m per header.X-Device-Id
      - 1200/1m per ip   # or a new device id on each request would evade the limit above
