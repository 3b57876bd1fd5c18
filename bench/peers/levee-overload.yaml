listen: 127.0.0.1:@port@
admin_listen: 127.0.0.1:@admin@
upstream: [@servers@]
overload: @overload@
clients: { trusted_proxies: [127.0.0.1] }
tiers:
  - { name: checkout, match: /checkout/**, priority: high }
