# A small firewall behind a CDN.
upstream: http://127.0.0.1:3000

clients:
  trusted_proxies:
    - { file: cdn-ranges.txt }   # or { url: "https://cdn.example.com/ips", refresh: 1h }

deny: [198.51.100.0/24]

filters:
  - name: probes
    match:   # any one of these
      - { url: { prefix: /wp-admin } }
      - { path: { suffix: [.php, .asp] } }
      - { url: { contains: /.git/ } }
      - { url: { equals: /server-status } }
      - { path: { regex: '\.(bak|old|sql)$' } }
    block_for: 10m
  - name: nameless-posts
    match: { method: POST, header: { User-Agent: { empty: true } } }   # both of these
    block_for: 1m
  - name: bare-ip-host
    match: { host: { is_ip: true } }

limits:
  - { rate: 10/10s, per: [ip, path], unless: { path: { suffix: [.jpg, .mp4] } } }
