# Throttle, then block. Two hosts share one named limit.
upstream: http://127.0.0.1:3000

limits:
  - { name: misses, count: { status: 404 }, block_after: 2/s, block_for: 10m }

tiers:
  - name: www
    match: { host: www.example.com }
    limits:
      - { name: site, rate: 10/s, burst: 100, block_after: 100/s, block_for: 1m }
  - name: shop
    match: { host: shop.example.com }
    limits: [site]

responses:
  retry_after: false
  headers: none   # their reset would give the wait away
