# Requests reach the app at an even pace, and nobody runs more than four exports at once.
upstream: http://127.0.0.1:3000

exempt:
  - { ip: [192.0.2.10, 192.0.2.11] }   # monitoring

limits:
  - { name: pace, rate: 2/s, algorithm: leaky_bucket, queue: { size: 100, wait: 30s } }

tiers:
  - name: export
    match: POST /export
    limits:
      - { concurrent: 4 }
