service: bench@port@
listen: 127.0.0.1:@port@
admin_listen: 127.0.0.1:@admin@
upstream: http://127.0.0.1:@app@
proxy: { transport: @transport@ }
clients: { trusted_proxies: [127.0.0.1] }
limits:
  - 1000/1m per ip
@more@
