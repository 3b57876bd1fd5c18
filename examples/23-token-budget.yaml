# A budget of tokens in front of a language model's API. docs/cost.md explains how reserving and settling work.
upstream: http://127.0.0.1:3000

keys:
  - { name: acme, key: "${ACME_KEY:-change-me}", org: acme }

tiers:
  # OpenAI's shape. A stream has its usage only if the request sets stream_options.include_usage.
  - name: chat
    match: POST /v1/chat/completions
    require: key
    limits:
      - name: tokens
        quota: 1000000/month
        per: org
        thresholds: [80, 100]
        cost:
          reserve: [json.max_completion_tokens, json.max_tokens]
          default: 1000
          actual: response.json.usage.total_tokens

  # Anthropic's shape, which reports input and output apart.
  - name: messages
    match: POST /v1/messages
    require: key
    limits:
      - name: message-tokens
        rate: 20000/1m
        per: api_key
        cost:
          reserve: json.max_tokens
          default: 1000
          actual: [response.json.usage.input_tokens, response.json.usage.output_tokens]

  # A gigabyte of downloads a day, of which each download in progress holds a megabyte.
  - name: files
    match: GET /files/**
    limits:
      - { name: bytes, quota: 1000000000/day, per: ip, cost: { reserve: 1000000, actual: response.bytes } }
