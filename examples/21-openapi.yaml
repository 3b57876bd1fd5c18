# The limits of the API in openapi/shop.yaml. To publish them in its document:
#   levee openapi examples/openapi/shop.yaml --config examples/21-openapi.yaml
upstream: http://127.0.0.1:3000

# The command warns that no limit covers this operation.
exempt: GET /v1/health

limits:
  - { name: all, rate: 600/1m }

tiers:
  - name: login
    match: POST /v1/login
    limits: [{ name: login, rate: 5/1m }]
  - name: items
    match: /v1/items/**
    require: key
    limits:
      - { name: monthly, quota: { default: 1000/month, pro: 50000/month }, per: api_key }
