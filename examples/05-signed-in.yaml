# A verified token earns a higher limit, which follows the user from address to address.
upstream: http://127.0.0.1:3000

clients:
  jwt: { jwks_url: "https://id.example.com/jwks", issuer: "https://id.example.com" }

limits:
  - { name: anonymous, rate: 20/1m, per: ip, when: { authenticated: false } }
  - name: signed-in
    rate: { default: 100/1m, editor: 300/1m, admin: unlimited }
    by: role
    per: user
    when: { authenticated: true }

responses:
  docs_url: https://docs.example.com/rate-limits
  codes:
    rate_limit_exceeded:
      detail: You may send {limit} requests a minute. Signing in raises the limit.
      html: <h1>Slow down</h1><p>Try {path} again in {retry_after} seconds.</p>   # or html_file:
