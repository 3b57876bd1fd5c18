# Attackers, each of whom must end up blocked.

# Guessers

- story: a form that comes back as a page, as Django's and Gitea's do
  traffic:
    - { times: 16, every: 7s, request: POST /admin/login/, form: "csrfmiddlewaretoken=t<n>&username=admin&password=guess<n>",
        answer: { content-type: text/html; charset=utf-8 } }
  blocked: 203.0.113.7
  by: password_guessing
  hidden: [guess1]

- story: a form that redirects back, as Spring's and Rails' do
  traffic:
    - { times: 16, every: 7s, request: POST /login, form: "username=admin&password=guess<n>", status: 302,
        answer: { location: "http://shop.example/login?error" } }
    - { times: 16, every: 7s, from: 203.0.114.1, request: POST /users/sign_in, status: 303,
        form: "user%5Bemail%5D=a@example.com&user%5Bpassword%5D=guess<n>", answer: { location: /users/sign_in, set-cookie: s=<n> } }
    - { times: 16, every: 7s, from: 203.0.115.1, request: POST /users/sign_in, status: 422,
        form: "user[email]=a@example.com&user[password]=guess<n>", answer: { content-type: text/html } }
  blocked: [203.0.113.7, 203.0.114.1, 203.0.115.1]
  by: password_guessing

- story: a form that redirects to the referrer, which the guesser chooses
  traffic:
    - { times: 31, every: 7s, request: POST /login, form: "email=u<n>@example.com&password=guess", status: 302,
        headers: { referer: "https://shop.example/dashboard" }, answer: { location: /dashboard } }
  blocked: 203.0.113.7

- story: an API that says no with 200, in words that Levee knows and in words that it does not
  traffic:
    - { times: 11, every: 7s, request: POST /login, json: '{"user":"u<n>","password":"guess"}', page: '{"success": false}' }
    - { times: 33, every: 7s, from: 203.0.114.1, request: POST /login, json: '{"user":"admin","password":"guess<n>"}', page: '{"r":7}' }
  blocked: [203.0.113.7, 203.0.114.1]

- story: a form on no login tier, and the same on a tier whose hint is wrong
  config: "tiers: [{ name: login, match: POST /signin, login: { failure: [401] } }]"
  traffic:
    - { times: 71, request: POST /login, form: "user=admin&password=guess<n>", answer: { content-type: text/html } }
    - { times: 31, from: 203.0.114.1, request: POST /signin, form: "user=admin&password=guess<n>", answer: { content-type: text/html } }
  blocked: [203.0.113.7, 203.0.114.1]

- story: an API that says 401, on no login tier
  config: "service: shop"
  traffic: { times: 15, request: POST /api/login, json: '{"user":"admin","password":"guess<n>"}', status: 401 }
  blocked: 203.0.113.7
  by: password_guessing

- story: a tier that describes its answers by body, header and cookie
  config: |
    tiers:
      - match: POST /gate
        login: { account: form.wer, failure: [{ body: Falsches Kennwort }, { header: x-login-error }], success: { cookie: sitzung } }
  traffic:
    - { times: 15, request: POST /gate, form: "wer=ann&kennwort=x<n>", page: "<p>falsches Kennwort</p>" }
    - { times: 15, from: 203.0.114.1, request: POST /gate, form: "wer=ann&kennwort=x<n>", answer: { x-login-error: 1, set-cookie: sitzung=1 } }
    - { times: 100, from: 203.0.115.1, request: POST /gate, form: "wer=u<n>&kennwort=x", answer: { content-type: text/html, set-cookie: sitzung=1 } }
  blocked: [203.0.113.7, 203.0.114.1]
  by: password_guessing

- story: Basic passwords on any path, with the same ones sent to a public page in between
  traffic:
    - { times: 16, basic: "ann:guess<n>", request: PROPFIND /dav/, status: 401, answer: { www-authenticate: Basic } }
    - { at: 500ms, times: 16, basic: "ann:guess<n>", request: GET / }
  blocked: 203.0.113.7

- story: a guesser who uses npm login, which sends the password both in the header and in the body
  traffic:
    - { times: 16, every: 7s, basic: "ann:guess<n>", request: "PUT /-/user/org.couchdb.user:ann",
        json: '{"name":"ann","password":"guess<n>"}', status: 401 }
  blocked: 203.0.113.7

- story: a guesser on Gitea, which gives everyone a cookie
  traffic:
    - { times: 16, every: 7s, request: POST /user/login, form: "user_name=ann&password=guess<n>",
        answer: { content-type: text/html, set-cookie: i_like_gitea=<n> } }
  blocked: 203.0.113.7

- story: a guesser behind a fixed Basic header, and one whose real password field has an unusual name
  traffic:
    - { times: 16, every: 7s, basic: "staging:open", request: POST /login, form: "user=ann&geheim=guess<n>", status: 403 }
    - { times: 16, every: 7s, from: 203.0.114.1, request: POST /login, form: "user=ann&password=decoy&geheim=guess<n>", status: 401 }
  blocked: [203.0.113.7, 203.0.114.1]

- story: a guesser who logs in to an account of its own, and names the victim beside it
  config: "tiers: [{ name: login, match: /login, login: { account: form.email } }]"
  traffic:
    - { times: 16, request: POST /login, form: "email=victim&password=guess<n>&EMAIL=mine", status: 401 }
    - { at: 500ms, times: 16, request: POST /login, form: "email=mine&EMAIL=victim&password=right", status: 302, answer: { location: /home } }
  blocked: 203.0.113.7
  by: password_guessing

- story: a guesser who sends OPTIONS, the form and padded logins of its own in between
  config: "tiers: [{ name: login, match: /login, login: { account: json.email } }]"
  traffic:
    - { times: 17, request: POST /login, json: '{"email":"victim","password":"guess<n>"}', status: 401 }
    - { at: 200ms, times: 17, request: OPTIONS /login, status: 204 }
    - { at: 400ms, times: 17, request: OPTIONS /login, json: '{"email":"victim","password":"x"}' }
    - { at: 600ms, times: 17, request: "GET /login?email=victim" }
    - { at: 800ms, times: 17, request: POST /login, json: '{"email":"mine","password":"right","pad":"p<n>"}' }
  blocked: 203.0.113.7
  by: password_guessing

- story: naming several accounts makes none familiar
  config: "tiers: [{ name: login, match: POST /login, login: { account: form.email }, limits: [5/1m per form.email] }]"
  traffic:
    - { request: POST /login, form: "email=mine&EMAIL=victim&password=right", status: 302, answer: { location: /home } }
    - { request: "POST /login?email=victim", form: "email=mine&password=right", status: 302, answer: { location: /home } }
    - { at: 1h, times: 5, from: 198.51.<NN>, request: POST /login, form: "email=victim&password=x<n>", status: 401 }
    - { at: 1h10s, request: POST /login, form: "email=victim&password=x", gets: 429 }

- story: a guesser on twenty pods
  pods: 20
  traffic: { times: 36, every: 7s, request: POST /login, json: '{"user":"admin","password":"guess<n>"}', status: 401 }
  blocked: 203.0.113.7

- story: a guesser of API keys
  config: "{ keys: [{ name: acme, key: new-key }], tiers: [{ match: /api/**, require: key }] }"
  traffic: { times: 10, headers: { x-api-key: guess<n> }, request: GET /api/stock }
  blocked: 203.0.113.7
  by: bad_keys

- story: WordPress guessing, five times in a day, by form and by XML-RPC
  traffic:
    - { times: 5, every: 4h, request: POST /wp-login.php, form: "log=admin&pwd=guess<n>", answer: { content-type: text/html } }
    - { times: 5, every: 4h, from: 203.0.114.1, request: POST //xmlrpc.php, page: "<methodResponse><fault></fault></methodResponse>",
        xml: "<methodCall><methodName>wp.getUsersBlogs</methodName><params><param><value>admin</value></param><param><value>guess<n></value></param></params></methodCall>" }
    - { times: 5, every: 4h, from: 203.0.115.1, request: POST /xmlrpc.php, page: "<methodResponse><fault></fault></methodResponse>",
        xml: "<methodCall><methodName>wp.getUsersBlogs</methodName><!-- <value>a</value><value>b</value> --><params><param><value>admin</value></param><param><value>guess<n></value></param></params></methodCall>" }
  blocked: [203.0.113.7, 203.0.114.1, 203.0.115.1]
  by: wordpress_guessing

- story: many guesses in one XML-RPC multicall
  traffic:
    - { request: POST /xmlrpc.php, page: "<methodResponse><name>faultCode</name></methodResponse>",
        xml: "<methodCall><methodName>system.multicall</methodName><array><name>methodName</name><name>methodName</name><name>methodName</name><name>methodName</name><name>methodName</name></array></methodCall>" }
  blocked: 203.0.113.7

# Probers

- story: one request for a secret, whatever the answer
  traffic:
    - { request: GET /.env, status: 404 }
    - { from: 203.0.114.1, request: GET /api/.git/config, status: 301, answer: { location: "https://shop.example/api/.git/config" } }
    - { from: 203.0.115.1, request: GET /.env, answer: { content-type: text/plain, content-length: 312 } }
    - { from: 203.0.116.1, request: GET /app/.env, answer: { content-type: text/html } }
    - { from: 203.0.117.1, request: POST /vendor/phpunit/phpunit/src/Util/PHP/eval-stdin.php, status: 404 }
  blocked: [203.0.113.7, 203.0.114.1, 203.0.115.1, 203.0.116.1, 203.0.117.1]
  by: secret_probing

- story: a secret that only a second decoding shows, and one on a share that asks everyone for a password
  traffic:
    - { request: GET /%252eenv, status: 404 }
    - { each: secrets, times: 4, from: 203.0.114.1, request: GET /<item>, status: 401, answer: { www-authenticate: Basic } }
  blocked: [203.0.113.7, 203.0.114.1]

- story: a prober whose only cookie is Levee's own
  traffic:
    - { headers: { cookie: levee_pass=x } }
    - { at: 1s, headers: { cookie: levee_pass=x }, request: GET /.env, status: 404 }
  blocked: 203.0.113.7

- story: a prober that a filter or a required key refuses
  config: "{ filters: [{ match: /.git/** }], tiers: [{ match: /api/**, require: key }] }"
  traffic:
    - { request: GET /.git/config, gets: 403 }
    - { from: 203.0.114.1, request: GET /api/.env, gets: 401 }
  blocked: [203.0.113.7, 203.0.114.1]

- story: a prober who fetches the home page and real pages between probes
  traffic:
    - { times: 40, request: GET /page<n>, answer: { content-type: text/html } }
    - { at: 500ms, each: words, request: GET /<item>, status: 404 }
    - { times: 12, from: 203.0.114.1, request: "GET /?<n>" }
    - { at: 500ms, times: 12, from: 203.0.114.1, request: GET /zq<n>, status: 404 }
  blocked: [203.0.113.7, 203.0.114.1]

- story: a prober who fetches OPTIONS, an app's page for everything, or one page under many spellings
  traffic:
    - { times: 14, request: OPTIONS /any<n>, status: 204 }
    - { times: 14, request: GET /app/any<n>, answer: { content-type: text/html, content-length: 1432 } }
    - { times: 14, request: "GET /x<n>%2f..%2fhome<n>;a" }
    - { at: 500ms, times: 14, request: GET /zq<n>, status: 404 }
  blocked: 203.0.113.7

- story: a prober who forges a browser's headers
  traffic:
    - { times: 30, every: 10m, as: [chrome, forum image], request: GET /app<n>/.env, status: 404 }
    - { each: secrets, times: 60, every: 100ms, from: 203.0.114.1, as: [chrome, own fetch], request: GET /<item>, status: 404 }
    - { times: 200, every: 2s, from: 203.0.115.1, as: [chrome, own fetch], request: GET /zq<n>, status: 404 }
  blocked: [203.0.113.7, 203.0.114.1, 203.0.115.1]

- story: a prober who sends a made-up token to a public page first
  traffic:
    - { headers: { authorization: Bearer made-up } }
    - { at: 1s, times: 20, headers: { authorization: Bearer made-up }, request: GET /app<n>/.env, status: 404 }
  blocked: 203.0.113.7

- story: a prober who claims to be pip, or to forward for others
  traffic:
    - { each: words, times: 40, as: pip, request: GET /v<n>/<item>, status: 404 }
    - { times: 10, from: 203.0.114.1, headers: { x-forwarded-for: 198.51.<NN> }, request: GET /app<n>/.env, status: 404 }
    - { times: 400, every: 200ms, from: 203.0.115.1, headers: { x-forwarded-for: 198.51.<NN> } }
    - { at: 5s, times: 100, from: 203.0.115.1, headers: { x-forwarded-for: 198.52.<NN> }, request: GET /app<n>/.env, status: 404 }
  blocked: [203.0.113.7, 203.0.114.1, 203.0.115.1]

- story: a word list in a folder that the site serves, and on a site that sends everyone to sign in
  traffic:
    - { request: GET /api/stock }
    - { at: 1s, each: words, times: 30, request: GET /api/v<n>/<item>, status: 404 }
    - { each: words, from: 203.0.114.1, request: GET /<item>, status: 302, answer: { location: /login } }
  blocked: [203.0.113.7, 203.0.114.1]
  by: word_list_scanning

- story: three admin tools in a day, on an app that answers everything with 200
  traffic:
    - { each: [phpmyadmin, actuator/env, server-status], every: 6h, request: GET /<item>,
        answer: { content-type: text/html, content-length: 1432 } }
  blocked: 203.0.113.7
  by: tool_probing

- story: three web shells in a day
  traffic: { each: [x.php, wp-content/up.php, 1.aspx], every: 6h, request: GET /<item>, status: 404 }
  blocked: 203.0.113.7
  by: script_probing

- story: one exploit, one WordPress login on a site that has none, and one request by an attack tool
  traffic:
    - { request: "GET /index.php?%ADd+allow_url_include%3d1" }
    - { from: 203.0.114.1, request: "GET /file?name=..%2F..%2F..%2Fetc%2Fpasswd", status: 400 }
    - { from: 203.0.115.1, request: GET /blog/wp-login.php, status: 404 }
    - { from: 203.0.116.1, headers: { user-agent: "sqlmap/1.8#stable" } }
  blocked: [203.0.113.7, 203.0.114.1, 203.0.115.1, 203.0.116.1]

- story: signatures that a config adds
  config: "detector: { signatures: { secret: [payroll.xlsx, /internal/keys], scanner_agent: [evilscan] } }"
  traffic:
    - { request: GET /hr/payroll.xlsx, status: 404 }
    - { from: 203.0.114.1, request: GET /internal/keys, status: 403 }
    - { from: 203.0.115.1, headers: { user-agent: EvilScan 2 } }
    - { from: 203.0.116.1, request: GET /.env, status: 404 }
  blocked: [203.0.113.7, 203.0.114.1, 203.0.115.1, 203.0.116.1]

- story: an exception that a config adds leaves the built-in ones in place
  config: "detector: { scenarios: { scanning: { unless: { path: /legacy* } } } }"
  traffic:
    - { times: 10, request: GET /zq<n>, status: 404 }
    - { times: 30, from: 203.0.114.1, request: GET /legacy<n>, status: 404 }
    - { times: 60, every: 100ms, from: 203.0.115.1, request: GET /2019/05/post<n>, status: 404 }
  blocked: 203.0.113.7

- story: tokens and mail addresses stay out of the evidence, and still count as distinct paths
  config: |
    tiers: [{ name: claim, match: "/claim/:code" }]
    detector: { scenarios: { guessing: { events: miss, distinct: path, threshold: 9, window: 1m } } }
  traffic:
    - { times: 3, request: GET /reset/3f9a1c0de4b7<n>, status: 404 }
    - { times: 3, request: GET /invite/ann<n>@example.com, status: 404 }
    - { times: 3, request: "GET /claim/tulip<n>;jsessionid=rose", status: 404 }
  blocked: 203.0.113.7
  hidden: [3f9a1c0de4b7, example.com, tulip, rose]

# Floods

- story: a client ignores refusals and hammers one endpoint, with or without a browser's headers
  traffic:
    - { times: 700, every: 20ms, request: "GET /search?q=<n>" }
    - { times: 700, every: 20ms, from: 203.0.114.1, as: [chrome, own image], request: GET /thumbs/1.jpg }
    - { times: 1000, every: 20ms, from: 203.0.115.1, request: GET /items/<n> }
  blocked: [203.0.113.7, 203.0.114.1, 203.0.115.1]
  by: hammering

- story: the one who used up its subnet's allowance is blocked, and its neighbour is not
  config: "limits: [20/1m per subnet]"
  pods: 2
  traffic:
    - { times: 130, every: 10ms }
    - { at: 1s, times: 300, every: 100ms, from: 203.0.113.9 }
  blocked: 203.0.113.7
