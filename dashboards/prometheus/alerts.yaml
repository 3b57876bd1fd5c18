# No rule names a job, so they work however Levee is scraped. `namespace` keeps two deployments of one
# service apart, and may be absent.
groups:
  - name: levee-traffic
    rules:
      - alert: LeveeHighRejectionRatio
        expr: |
          sum by (namespace, service, tier) (rate(levee_requests_total{outcome!~"allowed|exempt"}[5m]))
            / (sum by (namespace, service, tier) (rate(levee_requests_total[5m])) > 1)
            > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.service }} refuses {{ $value | humanizePercentage }} of requests on tier {{ $labels.tier }}"
          runbook: docs/runbook.md#leveehighrejectionratio

      - alert: LeveeAppOverloaded
        expr: sum by (namespace, service, mode) (rate(levee_shed_requests_total[2m])) > 0.1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.service }} is overloaded: {{ $value | humanize }} requests a second do not fit ({{ $labels.mode }})"
          runbook: docs/runbook.md#leveeappoverloaded

      - alert: LeveeServerUnhealthy
        expr: count by (namespace, service, server) (levee_server_healthy == 0)
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The server {{ $labels.server }} of {{ $labels.service }} fails its checks or its requests"
          runbook: docs/runbook.md#leveeserverunhealthy

      - alert: LeveeAttackInProgress
        expr: sum by (namespace, service, scenario, action) (increase(levee_attacks_total[5m])) > 0
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.scenario }} was found on {{ $labels.service }} in the last five minutes"
          runbook: docs/runbook.md#leveeattackinprogress

      - alert: LeveeTierTightenedForLong
        expr: min by (namespace, service, tier) (levee_tightening_factor) < 1
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "Tier {{ $labels.tier }} of {{ $labels.service }} is still held to {{ $value | humanizePercentage }} of its rates"
          runbook: docs/runbook.md#leveetiertightenedforlong

      # Blocks that sidecars make are outside the detector's cap, so the second half holds them to its default.
      - alert: LeveeRunawayBlocking
        expr: |
          sum by (namespace, service) (increase(levee_blocks_capped_total[5m])) > 0
            or
          max by (namespace, service) (levee_decisions{action="block"})
            - max by (namespace, service) (levee_decisions{action="block"} offset 5m)
            > 5000
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.service }} is blocking clients at a runaway rate"
          runbook: docs/runbook.md#leveerunawayblocking

      - alert: LeveeOneAddressCarriesMostTraffic
        expr: avg by (namespace, service) (avg_over_time(levee_busiest_address_ratio[5m])) > 0.5
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "One address sends {{ $value | humanizePercentage }} of the requests to {{ $labels.service }}"
          runbook: docs/runbook.md#leveeoneaddresscarriesmosttraffic

      - alert: LeveeSetupNeedsFixing
        expr: max by (namespace, service, kind) (levee_setup_warnings) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Traffic to {{ $labels.service }} shows a mistake in its config: {{ $labels.kind }}"
          runbook: docs/runbook.md#leveesetupneedsfixing

  - name: levee-health
    rules:
      # A share of the time, so that a Redis that comes and goes counts too.
      - alert: LeveeRedisDegraded
        expr: count by (namespace, service) (avg_over_time(levee_store_degraded[2m]) > 0.25)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "Redis is unreachable for {{ $value }} of the instances of {{ $labels.service }}"
          runbook: docs/runbook.md#leveeredisdegraded

      - alert: LeveeRedisLostData
        expr: |
          max by (namespace, service, data) (max_over_time(levee_store_loss_timestamp_seconds[15m]) > 0)
            > time() - 15 * 60
        labels: { severity: warning }
        annotations:
          summary: "Redis lost {{ $labels.data }} of {{ $labels.service }} in the last 15 minutes"
          runbook: docs/runbook.md#leveeredislostdata

      - alert: LeveeRedisMayEvict
        expr: count by (namespace, service) (levee_store_may_evict == 1)
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The Redis of {{ $labels.service }} resets limits when its memory is full"
          runbook: docs/runbook.md#leveeredismayevict

      - alert: LeveeChecksFallBack
        expr: |
          sum by (namespace, service) (rate(levee_store_fallbacks_total[3m])) > 0
            unless on (namespace, service) avg_over_time(levee_store_degraded[2m]) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Requests to {{ $labels.service }} keep meeting on_failure, though Redis is mostly reachable"
          runbook: docs/runbook.md#leveechecksfallback

      - alert: LeveeKeysNotRecorded
        expr: max by (namespace, service) (levee_keys_unrecorded) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} API keys or revocations of {{ $labels.service }} would not outlive Redis"
          runbook: docs/runbook.md#leveekeysnotrecorded

      - alert: LeveeHashSecretAtRisk
        expr: count by (namespace, service) (levee_hash_secret_at_risk == 1)
        for: 15m
        labels: { severity: info }
        annotations:
          summary: "Blocks on the users of {{ $labels.service }} depend on a secret that only Redis keeps"
          runbook: docs/runbook.md#leveehashsecretatrisk

      - alert: LeveeHashSecretReplaced
        expr: |
          max by (namespace, service) (max_over_time(levee_hash_secret_replaced_timestamp_seconds[1h]) > 0)
            > time() - 60 * 60
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.service }} lost its hash secret, so earlier blocks on users match nobody"
          runbook: docs/runbook.md#leveehashsecretreplaced

      - alert: LeveeKafkaDegraded
        expr: count by (namespace, service) (levee_kafka_degraded == 1)
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Kafka is unreachable for {{ $value }} of the sidecars of {{ $labels.service }}"
          runbook: docs/runbook.md#leveekafkadegraded

      - alert: LeveeEventsDropped
        expr: sum by (namespace, service) (rate(levee_events_dropped_total[2m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.service }} keeps losing events, so attacks may go unseen"
          runbook: docs/runbook.md#leveeeventsdropped

      # A service should have a detector if its sidecars send events, or if it had one within the hour.
      - alert: LeveeDetectorDown
        expr: |
          (
            group by (namespace, service) (levee_events_sent_total > 0)
              or group by (namespace, service) (last_over_time(levee_detector_consuming[1h]))
          )
            unless on (namespace, service) levee_detector_consuming == 1
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: "No detector is reading the events of {{ $labels.service }}"
          runbook: docs/runbook.md#leveedetectordown

      # An instance that is stuck reads nothing, so its lag in seconds is 0 while records pile up.
      - alert: LeveeDetectorLagging
        expr: |
          max by (namespace, service) (levee_detector_lag_seconds) > 30
            or sum by (namespace, service) (levee_detector_lag_records) > 100000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The detector of {{ $labels.service }} is behind, so blocks come late"
          runbook: docs/runbook.md#leveedetectorlagging

      # A detector that predates heartbeats asks for none. It is known by its lack of levee_heartbeat_paused.
      - alert: LeveeHeartbeatMissing
        expr: |
          count by (namespace, service) (levee_heartbeat_age_seconds > 30)
            unless on (namespace, service) (levee_detector_consuming unless levee_heartbeat_paused)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "Heartbeats do not come back to {{ $value }} of the sidecars of {{ $labels.service }}, so attacks may go unblocked"
          runbook: docs/runbook.md#leveeheartbeatmissing

      - alert: LeveeHeartbeatPaused
        expr: max by (namespace, service) (levee_heartbeat_paused) == 1
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "The heartbeat of {{ $labels.service }} is paused, so nothing proves that detection works"
          runbook: docs/runbook.md#leveeheartbeatpaused

      - alert: LeveeDetectorRestarting
        expr: |
          sum by (namespace, service, reason) (increase(levee_detector_restarts_total{reason="topics_lost"}[15m])) > 0
            or max by (namespace, service, reason) (increase(levee_detector_restarts_total[15m])) > 3
        labels: { severity: warning }
        annotations:
          summary: "The detector of {{ $labels.service }} has had to restart its scenarios ({{ $labels.reason }})"
          runbook: docs/runbook.md#leveedetectorrestarting

      - alert: LeveeKafkaTopicAtRisk
        expr: max by (namespace, service) (levee_kafka_topic_problems) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "The Kafka topics of {{ $labels.service }} could lose decisions or stop detection"
          runbook: docs/runbook.md#leveekafkatopicatrisk

      - alert: LeveeConfigReloadFailed
        expr: count by (namespace, service) (levee_config_stale == 1)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The config of {{ $labels.service }} was refused, and new pods cannot start with it"
          runbook: docs/runbook.md#leveeconfigreloadfailed

      - alert: LeveeConfigsDiffer
        expr: count by (namespace, service) (count by (namespace, service, digest) (levee_config_info)) > 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.service }} runs on {{ $value }} different configs"
          runbook: docs/runbook.md#leveeconfigsdiffer

      - alert: LeveeSourceUnreadable
        expr: |
          count by (namespace, service) (
            levee_address_lists_failing > 0 or levee_jwks_failing > 0 or levee_certificate_failing > 0
            or levee_geo_databases_failing > 0
          )
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.service }} cannot read an address list, a geo database, its JWT keys or its certificate"
          runbook: docs/runbook.md#leveesourceunreadable
