# What `levee up` enforces when it is given no config. Edit it: a change applies within seconds.
# The detector's default scenarios are on, and need no lines here.

admin_listen: 127.0.0.1:9180

# Behind a load balancer or a CDN, name it, or all of its clients count as one:
# clients:
#   trusted_proxies: [10.0.0.0/8]

limits:
  - { name: general, rate: 600/1m, per: ip }

tiers:
  - name: login
    match:
      - POST /**/login
      - POST /**/signin
      - POST /**/sign_in
      - POST /**/sign-in
      - POST /**/log_in
      - POST /**/logon
      - POST /**/login.php
      - POST /**/login_check
      - POST /**/j_security_check
      - PUT /-/user/*
      - POST /**/wp-login.php
      - POST /**/xmlrpc.php
    # Levee reads the outcome from the usual patterns, and says in its log if your app follows none of them.
    login: true
    limits:
      - 10/1m per ip
