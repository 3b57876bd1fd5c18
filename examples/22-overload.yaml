# A shop on three servers that keeps taking orders when more people come than it can serve.
upstream:
  servers:
    - http://10.0.0.5:3000
    - http://10.0.0.6:3000
    - { url: "http://10.0.0.7:3000", weight: 2 }   # twice the size of the others
  balance: least_requests
  health: { path: /healthz, every: 2s }

# Levee finds each server's capacity. To see first what it would shed, write { mode: shadow }.
overload: true

exempt:
  - GET /healthz                                   # never waits, and is never shed

tiers:
  - name: checkout
    match: /checkout/**
    priority: high                                 # served first, and shed last
    limits: [60/1m per ip]                         # anyone can ask for this path, so cap each client

  - name: suggestions
    match: GET /suggestions/**
    priority: low                                  # the shop works without these
