# Three plans over four windows. The keys are free-sample-key, pro-sample-key and so on.
upstream: http://127.0.0.1:3000

keys:
  - name: free
    sha256: 00b84a9dc58b59a9a9ffd74514fa5bd7a15a2fe2c8ff11ca072c5266a947b911
  - name: pro
    sha256: 83a07e8257cadf25c5454dde17a018162dc06598cca695375878fcdf20d27d63
    plan: pro
    reset_day: 31   # its billing day, or the last of a shorter month
  - name: partner
    sha256: 8ef284ccd0bf2e6cf622c86f1a958a8da675e06ca44ae9d9bf401461542bda9a
    plan: business
    overrides: [{ limit: burst, amount: 250 }]
  - name: launch
    sha256: 8946875bfb8bdd68482e734eb9026ac6379394fb6a7aa37dc7ed0505c6955fe2
    overrides: [{ limit: burst, amount: 40, until: 2027-02-01 }]

limits:
  - { name: burst, per: api_key, rate: { default: 10/10s, pro: 50/10s, business: 100/10s } }
  - { name: minute, per: api_key, rate: { default: 60/1m, pro: 300/1m, business: 1000/1m } }
  - { name: hour, per: api_key, rate: { default: 1000/1h, pro: 10000/1h, business: 50000/1h } }
  - name: month
    per: api_key
    quota: { default: 10000/month, pro: 100000/month, business: 500000/month }

tiers:
  - name: export
    match: POST /export
    limits:
      - { per: api_key, rate: { default: 1/1h, pro: 10/1h, business: unlimited } }

responses:
  headers: [x_ratelimit, per_window]
