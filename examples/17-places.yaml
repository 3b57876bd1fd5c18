# Rules by country and network. docs/places.md says where to get the two databases.
upstream: http://127.0.0.1:3000

clients:
  geo:
    - ${GEO_DIR:-/var/lib/GeoIP}/GeoLite2-Country.mmdb
    - ${GEO_DIR:-/var/lib/GeoIP}/GeoLite2-ASN.mmdb

filters:
  # The admin pages are for Sweden, Norway and our own network. An unknown address is refused too.
  - name: admin-abroad
    match: { path: /admin/**, not: { country: [SE, NO, private] } }
  # A visitor from these hosting networks must first show that it is a browser.
  - { name: clouds, match: { asn: [64500, AS64501] }, action: challenge }

limits:
  - 600/1m per ip

tiers:
  - name: signup
    match: POST /signup
    limits:
      # All addresses of one network share this, so renting more of them gains nothing.
      - { name: signup-network, rate: 20/1h, per: asn }
      - { name: signup-country, rate: 500/1h, per: country }
