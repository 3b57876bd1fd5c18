# What the stories refer to by name.

headers:
  chrome:
    user-agent: Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36
    accept-language: en-GB,en;q=0.9
  image: { accept: "image/avif,image/webp,image/*,*/*;q=0.8" }
  forum image: { sec-fetch-site: cross-site, sec-fetch-mode: no-cors, sec-fetch-dest: image, referer: "https://forum.example/" }
  own image: { sec-fetch-site: same-origin, sec-fetch-mode: no-cors, sec-fetch-dest: image }
  own fetch: { sec-fetch-site: same-origin, sec-fetch-mode: cors, sec-fetch-dest: empty }
  own page: { sec-fetch-site: same-origin, sec-fetch-mode: navigate, sec-fetch-dest: document }
  pip: { user-agent: "pip/24.0", accept: "application/vnd.pypi.simple.v1+json" }
  git: { user-agent: git/2.39.5 }
  crawler: { user-agent: "Mozilla/5.0 (compatible; Examplebot/2.1; +https://example.com/bot)" }

lists:
  secrets: [
    .env, .git/config, .aws/credentials, .ssh/id_rsa, .npmrc, .svn/entries, backup.sql, wp-config.php.bak, .htpasswd,
    .docker/config.json,
  ]
  words: [
    admin, backup, config, console, cron, db, debug, dev, dump, export, install, logs, old, panel, private, setup,
    staging, temp, test, tmp,
  ]
  packages: [
    requests, idna, urllib3, certifi, six, attrs, click, jinja2, markupsafe, packaging, pyyaml, numpy,
  ]
