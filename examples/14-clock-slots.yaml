# Ten calls in each two-second slot of the clock. Set BYPASS_SECRET to let some callers skip it.
upstream: http://127.0.0.1:3000

bypass: { header: X-Bypass, secret: "${BYPASS_SECRET:-}" }   # the app never sees this header

limits:
  - { rate: 10/2s, algorithm: fixed, aligned: true }
