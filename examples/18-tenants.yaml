# A service whose customers each have a domain, and a yearly plan.
upstream: http://127.0.0.1:3000

limits:
  - 300/1m per ip
  # Acme.example.com, acme.example.com:8443 and acme.example.com. are one tenant.
  - { name: tenant, rate: 100/s, per: host }

tiers:
  - name: exports
    match: POST /exports
    limits:
      # The contract year starts on April 1, at midnight in London.
      - { name: yearly, quota: 12/year, per: host, reset_day: April 1, timezone: Europe/London }
