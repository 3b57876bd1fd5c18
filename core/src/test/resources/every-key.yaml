# Opens every map of the language, so that the readers say which keys each one takes.
upstream: { servers: [{ url: "http://127.0.0.1:3000" }], health: { path: /healthz } }
overload: { mode: shadow }
exempt: { header: { X-Env: { equals: test } }, not: { path: /a } }
bypass: { header: X-Bypass, secret: a }
deny: [{ file: deny.txt }]
filters: [{ match: { path: { suffix: .php } } }]
challenge: { lasts: 1h }
inspect: { for: sql_injection }
limits:
  - { name: all, rate: 1/s, cost: { reserve: 1 }, queue: { size: 1 }, count: { status: 2xx } }
tiers:
  - { require: { key: true }, login: { account: json.email, failure: { status: 401 } }, limits: [all] }
clients:
  subnet: { ipv4: 24 }
  api_key: { header: X-Key }
  jwt: { jwks_url: "https://id.example.com/jwks", claims: { user: sub } }
keys: [{ name: a, key: b, overrides: [{ limit: all, amount: 2 }] }]
responses:
  cors: { origins: "*" }
  codes: { blocked: { status: 429 } }
redis: { url: "redis://localhost", tls: { verify_hostname: true }, sentinel: { master: main } }
kafka: { bootstrap: "localhost:9092" }
detector:
  tokens: [{ name: ann, token: a-named-token, role: viewer }]
  webhook: { url: "https://example.com/hook" }
  signatures: { secret: a.txt }
  scenarios:
    mine: { events: miss, where: { status: 404 }, threshold: 5, window: 1m, for: 1m }
tls: { cert: a.pem, key: b.pem }
