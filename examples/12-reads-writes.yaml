# Named endpoints first, then an old version of the API, then all other writes and reads.
upstream: http://127.0.0.1:3000

keys:
  - { name: acme, org: acme, sha256: ec7fcaf70847b838abaf67f5aaa7a4c735de7008a5d1644091bbe09290274110 }

tiers:
  - { name: create-order, match: POST /v2/orders, limits: [10/s per org] }
  - { name: refund, match: POST /v2/orders/:id/refund, limits: [2/s per org] }
  - { name: search, match: GET /v2/search, limits: [20/s per org] }
  - name: version-1
    match:
      - /v1/**
      - { query: { version: 1 } }
      - { header: { X-Api-Version: 1 } }
      - { header: { Accept: { contains: vnd.shop.v1 } } }
    limits: [5/s per org]
  - { name: writes, match: POST PUT PATCH DELETE /**, limits: [60/s per org] }
  - { name: reads, limits: [300/s per org] }
