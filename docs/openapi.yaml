openapi: 3.1.0
info:
  title: Levee
  version: "1"
  summary: Operates one service that Levee protects.
  description: >-
    Each detector serves this API on `detector.listen`. Answers may gain members; ignore those that
    you do not know. An unknown member of a request is a mistake.
  license: { name: Apache-2.0, identifier: Apache-2.0 }
servers:
  - url: http://127.0.0.1:9181
security:
  - token: []

paths:
  /api/v1/status:
    get:
      operationId: status
      summary: Whether the service is protected, and by which pods
      responses:
        "200":
          description: The state of the service. The status is 200 also when protection is impaired.
          content:
            application/json:
              schema:
                type: object
                required: [service, version, config, time, mode, detecting, status, redis, tiers, blocks, tightenings, impaired, problems, warnings, pods, unlisted_pods, caller]
                properties:
                  service: { type: string }
                  version: { type: string }
                  config: { type: string, description: The digest of the config in use. }
                  time: { $ref: "#/components/schemas/Time" }
                  mode: { type: string, enum: [enforce, observe] }
                  detecting: { type: boolean }
                  status: { type: string, description: "What it is doing or waiting for, in words." }
                  redis: { type: boolean, description: Whether Redis answers. }
                  tiers: { type: array, items: { type: string } }
                  challenges:
                    $ref: "#/components/schemas/Challenges"
                    description: On all pods, in the last 15 minutes.
                  blocks: { type: integer }
                  tightenings: { type: integer }
                  impaired: { type: boolean, description: Whether there are any problems. }
                  problems: { type: array, items: { type: string }, description: "What weakens protection now, in words." }
                  warnings: { type: array, items: { type: string }, description: What deserves a look and weakens nothing. }
                  pods: { type: array, items: { $ref: "#/components/schemas/Pod" }, description: Empty while Redis is unreachable. }
                  unlisted_pods: { type: integer, description: "Pods that use Redis without checking in, as those of release 53bbe0f do." }
                  kafka:
                    type: object
                    description: Absent if the config has no Kafka. The lag is absent while it is not known.
                    required: [reachable, events_topic, attacks_topic]
                    properties:
                      reachable: { type: boolean }
                      events_topic: { type: string }
                      attacks_topic: { type: string }
                      lag_records: { type: integer, description: The records that wait for all detectors together. }
                      lag_seconds: { type: integer, description: How far behind the slowest detector is. }
                  caller:
                    type: object
                    description: The token of this call.
                    required: [name, role]
                    properties:
                      name: { type: string }
                      role: { type: string, enum: [viewer, operator] }
        default: { $ref: "#/components/responses/Problem" }

  /api/v1/traffic:
    get:
      operationId: traffic
      summary: Requests across all pods, by the second and by the minute
      parameters:
        - { name: seconds, in: query, schema: { type: integer, minimum: 1, maximum: 300, default: 60 } }
        - { name: minutes, in: query, schema: { type: integer, minimum: 1, maximum: 1440 } }
      responses:
        "200":
          description: The last whole seconds, oldest first.
          content:
            application/json:
              schema:
                type: object
                required: [seconds, overload]
                properties:
                  overload:
                    type: object
                    description: Requests that the app had no capacity for, in the last `seconds`.
                    required: [seconds, shed, shadow]
                    properties:
                      seconds: { type: integer }
                      shed: { type: integer, description: They were refused. }
                      shadow: { type: integer, description: Shadow mode let them through. }
                  minutes:
                    type: array
                    description: Only if asked for. Oldest first, up to the current minute.
                    items:
                      type: object
                      required: [time, seconds, allowed, refused]
                      properties:
                        time: { $ref: "#/components/schemas/Time" }
                        seconds: { type: integer, description: "How many seconds were counted: 60 for all but the current minute." }
                        allowed: { type: integer }
                        refused: { type: integer }
                  seconds:
                    type: array
                    items:
                      type: object
                      required: [time, allowed, refused]
                      properties:
                        time: { $ref: "#/components/schemas/Time" }
                        allowed: { type: integer }
                        refused: { type: integer }
        default: { $ref: "#/components/responses/Problem" }

  /api/v1/decisions:
    get:
      operationId: listDecisions
      summary: The blocks and tightenings in force
      parameters:
        - { name: action, in: query, schema: { $ref: "#/components/schemas/Action" } }
        - { name: scenario, in: query, schema: { type: string } }
        - name: search
          in: query
          description: >-
            Up to 8 words, which must all match. An address or range matches the blocks that overlap it.
            `scenario:NAME`, `by:NAME`, `country:SE` and `asn:64500` match exactly, and `user:NAME` matches
            that user. Any other word is looked for in the target, the scenario and the reason, in any case.
          schema: { type: string }
        - name: as_of
          in: query
          description: Leaves out decisions made later. Give the first decision's `since`, so that new ones do not shift the pages.
          schema: { $ref: "#/components/schemas/Time" }
        - { name: offset, in: query, schema: { type: integer, minimum: 0, default: 0 } }
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 100000, default: 1000 } }
      responses:
        "200":
          description: The newest first.
          content:
            application/json:
              schema:
                type: object
                required: [decisions, total, stale]
                properties:
                  decisions: { type: array, items: { $ref: "#/components/schemas/Decision" } }
                  total: { type: integer, description: "How many match, before the offset and the limit." }
                  stale: { type: boolean, description: "Redis is unreachable, and these are the last that were known." }
        default: { $ref: "#/components/responses/Problem" }
    post:
      operationId: addDecision
      summary: Block a client or tighten a tier
      description: "A decision that no request could meet gets 400: a block on a user without `clients.jwt`, or a tightening of a tier that has no per-client rate."
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [target]
              properties:
                action: { type: string, enum: [block, tighten], default: block }
                target:
                  type: string
                  maxLength: 256
                  description: "An address, a range, `key:NAME` or `user:NAME`; for a tightening, a tier."
                for: { type: string, default: 1h, description: "A duration like `30s`, `10m` or `7d`." }
                factor:
                  type: [number, string]
                  default: 0.5
                  description: "What a tightening multiplies rates by: 0.01 to 0.99, or a percentage like `25%`."
                reason: { type: string, maxLength: 500 }
                force: { type: boolean, default: false, description: Allows a range wider than an IPv4 /8 or an IPv6 /16. }
            example: { target: 203.0.113.7, for: 2h, reason: Scrapes the catalogue }
      responses:
        "201":
          description: The decision is in force.
          content: { application/json: { schema: { $ref: "#/components/schemas/Made" } } }
        "200":
          description: An earlier manual decision lasts longer, and nothing has changed.
          content: { application/json: { schema: { $ref: "#/components/schemas/Made" } } }
        default: { $ref: "#/components/responses/Problem" }
    delete:
      operationId: liftDecisions
      summary: Lift every decision of one action on one target
      parameters:
        - { name: action, in: query, schema: { type: string, enum: [block, tighten], default: block } }
        - { name: target, in: query, required: true, schema: { type: string, maxLength: 256 } }
        - { name: reason, in: query, schema: { type: string, maxLength: 500 } }
      responses:
        "200":
          description: None is in force on the target any more. If none was, `lifted` is empty and no lift is recorded.
          content:
            application/json:
              schema:
                type: object
                required: [target, lifted, recorded]
                properties:
                  target: { type: string }
                  lifted: { type: array, items: { $ref: "#/components/schemas/Decision" } }
                  recorded: { $ref: "#/components/schemas/Recorded" }
                  still_blocked_by:
                    $ref: "#/components/schemas/Decision"
                    description: A block on a range around the target.
                  still_blocked_within: { type: integer, description: How many blocks on addresses or narrower ranges inside the target stay. }
        default: { $ref: "#/components/responses/Problem" }

  /api/v1/decisions/lift:
    post:
      operationId: liftMatchingDecisions
      summary: Lift the decisions that a search finds
      description: One call lifts up to 2,000 targets, the newest first. Repeat it until `remaining` is 0.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              description: "`action`, `scenario`, `search` and `as_of` select as they do in the list."
              properties:
                action: { $ref: "#/components/schemas/Action" }
                scenario: { type: string }
                search: { type: string }
                as_of: { $ref: "#/components/schemas/Time" }
                all: { type: boolean, default: false, description: "Must be true if there is no `action`, `scenario` or `search`." }
                reason: { type: string, maxLength: 500 }
            example: { scenario: hammering, reason: The limit was too low }
      responses:
        "200":
          description: What this call did.
          content:
            application/json:
              schema:
                type: object
                required: [lifted, remaining, skipped, recorded]
                properties:
                  lifted: { type: integer, description: Decisions that it ended. }
                  remaining: { type: integer, description: Targets that are left for the next call. }
                  skipped: { type: integer, description: "Targets that were left alone, as they also have a decision that does not match." }
                  recorded: { $ref: "#/components/schemas/Recorded" }
        default: { $ref: "#/components/responses/Problem" }

  /api/v1/attacks:
    get:
      operationId: listAttacks
      summary: The latest attacks, manual decisions and lifts
      parameters:
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 10000, default: 100 } }
        - { name: target, in: query, description: "A client or a tier. An address or a range also selects the records around and inside it.", schema: { type: string } }
        - { name: kind, in: query, schema: { type: string, enum: [attack, manual, lift] } }
        - name: after
          in: query
          description: Only what came after the record with this id. An id that is not known leaves nothing out.
          schema: { type: string }
      responses:
        "200":
          description: The newest first.
          content:
            application/json:
              schema:
                type: object
                required: [attacks]
                properties:
                  attacks: { type: array, items: { $ref: "#/components/schemas/Record" } }
        default: { $ref: "#/components/responses/Problem" }

  /api/v1/clients:
    get:
      operationId: mostLimitedClients
      summary: The clients that limits and filters refused most
      parameters:
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 1000, default: 20 } }
      responses:
        "200":
          description: The most refused first.
          content:
            application/json:
              schema:
                type: object
                required: [minutes, clients]
                properties:
                  minutes: { type: integer, description: How far back the counts reach. }
                  clients:
                    type: array
                    items:
                      type: object
                      description: All but `client` and `refusals` describe the latest refusal.
                      required: [client, refusals, time, address, method, path]
                      properties:
                        client: { type: string }
                        refusals: { type: integer }
                        time: { $ref: "#/components/schemas/Time" }
                        address: { type: string }
                        country: { $ref: "#/components/schemas/Country" }
                        asn: { $ref: "#/components/schemas/Asn" }
                        as_name: { $ref: "#/components/schemas/AsName" }
                        method: { type: string }
                        path: { type: string }
                        tier: { type: string }
                        limit: { type: string }
                        filter: { type: string }
        default: { $ref: "#/components/responses/Problem" }

  /api/v1/usage:
    parameters:
      - name: client
        in: query
        required: true
        description: >-
          An address, a range, `key:NAME`, `user:NAME`, `org:NAME`, `role:NAME`, `global`, or a value like
          `json.email=ann@example.com`. Join several with commas for limits that count by a combination.
          The reference on a refusal page, like `LV-SC07-21RF`, stands for its client.
        schema: { type: string }
    get:
      operationId: showUsage
      summary: One client's usage, and why it is refused
      responses:
        "200": { $ref: "#/components/responses/Usage" }
        default: { $ref: "#/components/responses/Problem" }
    delete:
      operationId: resetUsage
      summary: Forget one client's own usage and penalties
      description: Shared allowances and blocks stay. For a range of up to 1,024 clients, each is reset; a wider one gets 400.
      responses:
        "200": { $ref: "#/components/responses/Usage" }
        default: { $ref: "#/components/responses/Problem" }

  /api/v1/keys:
    get:
      operationId: listKeys
      summary: The known API keys
      responses:
        "200":
          description: Those of the config, then those that were added here.
          content:
            application/json:
              schema:
                type: object
                required: [keys]
                properties:
                  keys: { type: array, items: { $ref: "#/components/schemas/Key" } }
        default: { $ref: "#/components/responses/Problem" }
    post:
      operationId: addKey
      summary: Add a key
      description: Needs a `name`. With neither `key` nor `sha256`, a key is made, and only this answer holds it.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/KeySettings" }
            example: { name: acme, plan: pro, scopes: [reports] }
      responses:
        "201": { $ref: "#/components/responses/Key" }
        default: { $ref: "#/components/responses/Problem" }

  /api/v1/keys/{name}:
    parameters:
      - { name: name, in: path, required: true, schema: { type: string } }
    get:
      operationId: showKey
      summary: One key
      responses:
        "200": { $ref: "#/components/responses/Key" }
        default: { $ref: "#/components/responses/Problem" }
    patch:
      operationId: changeKey
      summary: Change a key that was added here
      description: A member replaces the key's own, and a null removes it. Usage stays.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/KeySettings" }
            example: { plan: business, expires: null }
      responses:
        "200": { $ref: "#/components/responses/Key" }
        default: { $ref: "#/components/responses/Problem" }
    delete:
      operationId: removeKey
      summary: Remove a key that was added here
      responses:
        "200": { $ref: "#/components/responses/Key" }
        default: { $ref: "#/components/responses/Problem" }

components:
  securitySchemes:
    token: { type: http, scheme: bearer, description: "The config's `detector.token`, or one of `detector.tokens`. A viewer's allows only GET." }

  responses:
    Problem:
      description: An RFC 9457 problem.
      content:
        application/problem+json:
          schema:
            type: object
            required: [title, status, code, detail]
            properties:
              title: { type: string }
              status: { type: integer, enum: [400, 401, 403, 404, 405, 409, 413, 500, 503] }
              code:
                type: string
                enum: [invalid_request, unauthorized, forbidden, api_closed, starting, not_found, method_not_allowed, conflict, too_large, internal_error, store_unavailable]
              detail: { type: string, description: "The cause, then the fix." }
    Key:
      description: The key.
      content: { application/json: { schema: { $ref: "#/components/schemas/Key" } } }
    Usage:
      description: What is known of the client now.
      content:
        application/json:
          schema:
            type: object
            required: [client, refused, reasons, notes, limits, attacks]
            properties:
              client: { type: string, description: As decisions and events name it. }
              country: { $ref: "#/components/schemas/Country" }
              asn: { $ref: "#/components/schemas/Asn" }
              as_name: { $ref: "#/components/schemas/AsName" }
              refused: { type: boolean, description: Whether there are any reasons. }
              reasons: { type: array, items: { type: string }, description: "What refuses it now, in words." }
              notes: { type: array, items: { type: string } }
              block: { $ref: "#/components/schemas/Decision" }
              blocks_within: { type: array, items: { $ref: "#/components/schemas/Decision" }, description: "Only for a range: the newest 100 blocks inside it." }
              attacks: { type: array, items: { $ref: "#/components/schemas/Record" }, description: The last ten on this target or on a range that overlaps it. }
              limits:
                type: array
                items:
                  type: object
                  required: [limit, per, terms, amount, used, remaining, reset_seconds, wait_seconds, shadow, shared]
                  properties:
                    limit: { type: string }
                    per: { type: string }
                    terms: { type: string, description: "What it allows, in words." }
                    amount: { type: integer }
                    used: { type: integer }
                    remaining: { type: integer }
                    reset_seconds: { type: integer }
                    wait_seconds: { type: integer, description: Until a request fits; 0 if one does now. }
                    shadow: { type: boolean }
                    shared: { type: boolean, description: "Others use it too, so a reset leaves it alone." }

  schemas:
    Time: { type: string, format: date-time }
    Action: { type: string, enum: [block, tighten] }
    Country: { type: string, description: "The two-letter code of the address's country, if `clients.geo` has it." }
    Asn: { type: integer, description: "The number of the address's network, if `clients.geo` has it." }
    AsName: { type: string, description: Who runs that network. }
    By: { type: string, description: The name of the token with which a manual action was taken. }
    Pod:
      type: object
      required: [role, name, version, config, last_seen, silent_seconds, state, faults]
      properties:
        role: { type: string, enum: [sidecar, detector] }
        name: { type: string, description: Its host's name and its port. }
        version: { type: string }
        config: { type: string, description: The digest of the config in use. }
        last_seen: { $ref: "#/components/schemas/Time" }
        silent_seconds: { type: integer, description: "Since `last_seen`, by Redis's clock." }
        heartbeat_seconds: { type: integer, description: The age of its newest heartbeat that came back. Only a sidecar with Kafka has one. }
        state: { type: string, enum: [ok, warning, impaired, silent] }
        faults: { type: array, items: { type: string } }
    Recorded:
      type: boolean
      description: Whether the action is on the attack topic yet. It is in force either way.
    Decision:
      type: object
      required: [action, target, scenario, since, until, seconds_left, reason]
      properties:
        action: { $ref: "#/components/schemas/Action" }
        target: { type: string }
        scenario: { type: string, description: "A scenario's name, `manual`, `filter`, `block_after` or `bad_keys`." }
        since: { $ref: "#/components/schemas/Time" }
        until: { $ref: "#/components/schemas/Time" }
        seconds_left: { type: integer }
        country: { $ref: "#/components/schemas/Country" }
        asn: { $ref: "#/components/schemas/Asn" }
        as_name: { $ref: "#/components/schemas/AsName" }
        factor: { type: number, description: Only a tightening has one. }
        passable: { type: boolean, description: "On a block: whether a browser that passes the challenge goes through." }
        challenges:
          $ref: "#/components/schemas/Challenges"
          description: On a passable block that is in force.
        many_passed: { type: boolean, description: "Five or more browsers passed it, so it may be wrong." }
        reason: { type: string, description: "The evidence in words, or an operator's note. It may quote a client." }
        by: { $ref: "#/components/schemas/By" }
    Challenges:
      type: object
      required: [challenged, passed, failed]
      properties:
        challenged: { type: integer, description: Requests that were asked for a pass. }
        passed: { type: integer, description: Solutions that earned one. }
        failed: { type: integer, description: "Solutions that were wrong, late or used too often." }
    Made:
      type: object
      required: [decision, recorded, notes]
      properties:
        decision: { $ref: "#/components/schemas/Decision" }
        recorded: { $ref: "#/components/schemas/Recorded" }
        notes: { type: array, items: { type: string } }
    Record:
      type: object
      description: A record of the attack topic. A lift has only the required members and `by`.
      required: [id, kind, time, action, target, reason]
      properties:
        id: { type: string }
        kind: { type: string, enum: [attack, manual, lift] }
        time: { $ref: "#/components/schemas/Time" }
        action: { $ref: "#/components/schemas/Action" }
        target: { type: string }
        reason: { type: string }
        scenario: { type: string }
        until: { $ref: "#/components/schemas/Time" }
        factor: { type: number }
        passable: { type: boolean }
        enforced: { type: boolean, description: False for an attack that was only observed or was held back. }
        evidence: { type: object }
        by: { $ref: "#/components/schemas/By" }
        country: { $ref: "#/components/schemas/Country" }
        asn: { $ref: "#/components/schemas/Asn" }
        as_name: { $ref: "#/components/schemas/AsName" }
    Override:
      type: object
      required: [limit, amount]
      properties:
        limit: { type: string, description: The name of a limit in the config. }
        amount: { type: integer, minimum: 0 }
        until: { type: string }
    Key:
      type: object
      required: [name, sha256, scopes, overrides, source]
      properties:
        name: { type: string }
        key: { type: string, description: Only in the answer that made it. }
        sha256: { type: string }
        source: { type: string, enum: [config, api] }
        plan: { type: string }
        org: { type: string }
        scopes: { type: array, items: { type: string } }
        expires: { $ref: "#/components/schemas/Time" }
        blocked_until: { $ref: "#/components/schemas/Time" }
        reset_day: { type: integer }
        overrides: { type: array, items: { $ref: "#/components/schemas/Override" } }
    KeySettings:
      type: object
      description: Dates are like `2027-01-31` or `2027-01-31T12:00:00Z`.
      properties:
        name: { type: string, pattern: "^[A-Za-z0-9_.-]{1,64}$" }
        key: { type: string, description: A key of your own. Only its digest is kept. }
        sha256: { type: string, description: The digest of a key of your own. }
        rotate: { type: boolean, description: "In a change: makes a new key, and the old one stops working." }
        source: { type: string, description: "Ignored, so that a listed key can be posted again." }
        plan: { type: [string, "null"] }
        org: { type: [string, "null"] }
        scopes: { type: [array, "null"], items: { type: string } }
        expires: { type: [string, "null"] }
        blocked_until: { type: [string, "null"] }
        reset_day: { type: [integer, "null"], minimum: 1, maximum: 31 }
        overrides: { type: [array, "null"], items: { $ref: "#/components/schemas/Override" } }
