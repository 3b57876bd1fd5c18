# An "under attack" switch that turns itself on, against scrapers that ask once from each of many addresses.
upstream: http://127.0.0.1:3000

clients:
  # Without Redis, passes hold on every pod and through restarts only with a secret of your own.
  # hash_secret: a long random text, best from the environment
  trusted_proxies: [10.0.0.0/8]

keys:   # a known key or a valid token is never challenged
  - { name: partner, key: partner-sample-key }

limits:
  # Up to 100 requests a second, nobody sees anything. Past that, a request needs a pass.
  - name: under-attack
    rate: 100/s
    per: global
    action: challenge
    unless:   # programs that you want, and that cannot solve a challenge
      - /robots.txt
      - /.well-known/**
      - /api/**
      - { path: { suffix: [/sitemap.xml, /feed, .rss, .atom] } }
      - { path: { suffix: [/info/refs, /git-upload-pack, /git-receive-pack] } }
      # A page that fitted the rate has no pass yet, and must not lose its styles and images.
      - { path: { suffix: [.css, .js, .png, .jpg, .svg, .webp, .woff2, .ico] } }
      # Search engines by address, since anyone can send their User-Agent. Take the current
      # ranges from the lists that they publish.
      - { ip: [66.249.64.0/19, 157.55.39.0/24, 207.46.13.0/24] }

  # Holders of a pass, and all that was let through above, still meet this one.
  - { name: each, rate: 600/1m, per: ip }
