# One endpoint for many operations: GraphQL, JSON-RPC and a form.
upstream: http://127.0.0.1:3000

# Give each body condition a path, so that no other request's body is held.
exempt: { method: POST, path: /rpc, json: { method: net_version } }

filters:
  - name: admin-methods
    match: { path: /rpc, json: { method: { prefix: admin_ } } }

limits:
  - 600/1m per ip

tiers:
  # In a batch, each call that matches counts.
  - name: logs
    match: { path: /rpc, json: { method: [eth_getLogs, eth_newFilter] } }
    limits: [10/1m per ip]
  # The client chooses operationName, so the tier goes by the query's text.
  - name: reports
    match: { path: /graphql, json: { query: { contains: exportReport } } }
    limits: [2/1m per ip]
  - name: password-reset
    match: { path: /account, form: { action: reset } }
    limits: [3/1h per ip]
