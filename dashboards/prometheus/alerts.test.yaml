# promtool test rules dashboards/prometheus/alerts.test.yaml
rule_files: [alerts.yaml]
evaluation_interval: 1m

tests:
  - name: Half refused fires; a few refused, or half of a trickle, does not
    interval: 1m
    input_series:
      - { series: 'levee_requests_total{service="shop", tier="login", outcome="allowed"}', values: 0+300x20 }
      - { series: 'levee_requests_total{service="shop", tier="login", outcome="limited"}', values: 0+200x20 }
      - { series: 'levee_requests_total{service="shop", tier="login", outcome="blocked"}', values: 0+100x20 }
      - { series: 'levee_requests_total{service="shop", tier="search", outcome="allowed"}', values: 0+300x20 }
      - { series: 'levee_requests_total{service="shop", tier="search", outcome="exempt"}', values: 0+300x20 }
      - { series: 'levee_requests_total{service="shop", tier="search", outcome="limited"}', values: 0+60x20 }
      - { series: 'levee_requests_total{service="shop", tier="export", outcome="allowed"}', values: 0+5x20 }
      - { series: 'levee_requests_total{service="shop", tier="export", outcome="limited"}', values: 0+5x20 }
    alert_rule_test:
      - { alertname: LeveeHighRejectionRatio, eval_time: 9m, exp_alerts: [] }
      - alertname: LeveeHighRejectionRatio
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop, tier: login }
            exp_annotations:
              summary: shop refuses 50% of requests on tier login
              runbook: docs/runbook.md#leveehighrejectionratio

  - name: One attack fires for five minutes; a detector's restart does not
    interval: 1m
    input_series:
      - { series: 'levee_attacks_total{service="shop", scenario="scanning", action="block"}', values: 0x4 1x10 }
      - { series: 'levee_attacks_total{service="shop", scenario="hammering", action="block"}', values: 7x4 0x10 }
    alert_rule_test:
      - { alertname: LeveeAttackInProgress, eval_time: 4m, exp_alerts: [] }
      - { alertname: LeveeAttackInProgress, eval_time: 12m, exp_alerts: [] }
      - alertname: LeveeAttackInProgress
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: info, service: shop, scenario: scanning, action: block }
            exp_annotations:
              summary: scanning was found on shop in the last five minutes
              runbook: docs/runbook.md#leveeattackinprogress

  - name: Half an hour of tightening fires; ten minutes do not
    interval: 1m
    input_series:
      - { series: 'levee_tightening_factor{service="shop", tier="login"}', values: 0.5x9 0.25x30 }
      - { series: 'levee_tightening_factor{service="shop", tier="search"}', values: 0.5x9 1x30 }
    alert_rule_test:
      - { alertname: LeveeTierTightenedForLong, eval_time: 29m, exp_alerts: [] }
      - alertname: LeveeTierTightenedForLong
        eval_time: 31m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop, tier: login }
            exp_annotations:
              summary: Tier login of shop is still held to 25% of its rates
              runbook: docs/runbook.md#leveetiertightenedforlong

  - name: The cap, or a surge of blocks, fires; many old blocks and a new pod's copy of them do not
    interval: 1m
    input_series:
      - { series: 'levee_blocks_capped_total{service="shop"}', values: 0x6 40x3 }
      - { series: 'levee_decisions{service="blog", action="block"}', values: 10x6 9000x3 }
      - { series: 'levee_decisions{service="bank", instance="old", action="block"}', values: 50000+100x10 }
      - { series: 'levee_decisions{service="bank", instance="new", action="block"}', values: _x7 50700+100x3 }
    alert_rule_test:
      - { alertname: LeveeRunawayBlocking, eval_time: 6m, exp_alerts: [] }
      - alertname: LeveeRunawayBlocking
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: critical, service: shop }
            exp_annotations:
              summary: shop is blocking clients at a runaway rate
              runbook: docs/runbook.md#leveerunawayblocking
          - exp_labels: { severity: critical, service: blog }
            exp_annotations:
              summary: blog is blocking clients at a runaway rate
              runbook: docs/runbook.md#leveerunawayblocking

  - name: One address on every pod fires; a heavy client on one pod of three does not
    interval: 1m
    input_series:
      - { series: 'levee_busiest_address_ratio{service="shop", instance="a"}', values: 1x20 }
      - { series: 'levee_busiest_address_ratio{service="shop", instance="b"}', values: 0.5x20 }
      - { series: 'levee_busiest_address_ratio{service="blog", instance="a"}', values: 0.9x20 }
      - { series: 'levee_busiest_address_ratio{service="blog", instance="b"}', values: 0.1x20 }
      - { series: 'levee_busiest_address_ratio{service="blog", instance="c"}', values: 0.1x20 }
    alert_rule_test:
      - { alertname: LeveeOneAddressCarriesMostTraffic, eval_time: 14m, exp_alerts: [] }
      - alertname: LeveeOneAddressCarriesMostTraffic
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop }
            exp_annotations:
              summary: One address sends 75% of the requests to shop
              runbook: docs/runbook.md#leveeoneaddresscarriesmosttraffic

  - name: A mistake that one pod keeps seeing fires; one that a reload cleared does not
    interval: 1m
    input_series:
      - { series: 'levee_setup_warnings{service="shop", kind="login_never_fails", instance="a"}', values: 1x20 }
      - { series: 'levee_setup_warnings{service="shop", kind="login_never_fails", instance="b"}', values: 0x20 }
      - { series: 'levee_setup_warnings{service="shop", kind="untrusted_proxy", instance="a"}', values: 1x9 0x10 }
    alert_rule_test:
      - { alertname: LeveeSetupNeedsFixing, eval_time: 14m, exp_alerts: [] }
      - alertname: LeveeSetupNeedsFixing
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop, kind: login_never_fails }
            exp_annotations:
              summary: "Traffic to shop shows a mistake in its config: login_never_fails"
              runbook: docs/runbook.md#leveesetupneedsfixing

  - name: A Redis that is unreachable, or comes and goes, fires; one blip does not
    interval: 1m
    input_series:
      - { series: 'levee_store_degraded{service="shop", instance="a"}', values: 0x4 1x5 }
      - { series: 'levee_store_degraded{service="shop", instance="b"}', values: 0x4 1 0 1 0 1 0 }
      - { series: 'levee_store_degraded{service="blog", instance="a"}', values: 0 1 0x8 }
    alert_rule_test:
      - { alertname: LeveeRedisDegraded, eval_time: 2m, exp_alerts: [] }
      - alertname: LeveeRedisDegraded
        eval_time: 9m
        exp_alerts:
          - exp_labels: { severity: critical, service: shop }
            exp_annotations:
              summary: Redis is unreachable for 2 of the instances of shop
              runbook: docs/runbook.md#leveeredisdegraded

  - name: Five minutes without Kafka fire; a broker's restart does not
    interval: 1m
    input_series:
      - { series: 'levee_kafka_degraded{service="shop"}', values: 1x10 }
      - { series: 'levee_kafka_degraded{service="blog"}', values: 1 1 0x8 }
    alert_rule_test:
      - { alertname: LeveeKafkaDegraded, eval_time: 1m, exp_alerts: [] }
      - alertname: LeveeKafkaDegraded
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop }
            exp_annotations:
              summary: Kafka is unreachable for 1 of the sidecars of shop
              runbook: docs/runbook.md#leveekafkadegraded

  - name: A steady loss fires; one burst does not
    interval: 1m
    input_series:
      - { series: 'levee_events_dropped_total{service="shop"}', values: 0+50x10 }
      - { series: 'levee_events_dropped_total{service="blog"}', values: 0 900x9 }
    alert_rule_test:
      - { alertname: LeveeEventsDropped, eval_time: 2m, exp_alerts: [] }
      - alertname: LeveeEventsDropped
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop }
            exp_annotations:
              summary: shop keeps losing events, so attacks may go unseen
              runbook: docs/runbook.md#leveeeventsdropped

  - name: A detector that is gone, stuck or never came fires; one of two, or a service with no Kafka, does not
    interval: 1m
    input_series:
      - { series: 'levee_detector_consuming{service="gone"}', values: 1 1 stale }
      - { series: 'levee_detector_consuming{service="stuck"}', values: 0x10 }
      - { series: 'levee_events_sent_total{service="never"}', values: 0+10x10 }
      - { series: 'levee_events_sent_total{service="pair"}', values: 0+10x10 }
      - { series: 'levee_detector_consuming{service="pair", instance="a"}', values: 1 1 stale }
      - { series: 'levee_detector_consuming{service="pair", instance="b"}', values: 1x10 }
      - { series: 'levee_events_sent_total{service="alone"}', values: 0x10 }
    alert_rule_test:
      - { alertname: LeveeDetectorDown, eval_time: 2m, exp_alerts: [] }
      - alertname: LeveeDetectorDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, service: gone }
            exp_annotations:
              summary: No detector is reading the events of gone
              runbook: docs/runbook.md#leveedetectordown
          - exp_labels: { severity: critical, service: stuck }
            exp_annotations:
              summary: No detector is reading the events of stuck
              runbook: docs/runbook.md#leveedetectordown
          - exp_labels: { severity: critical, service: never }
            exp_annotations:
              summary: No detector is reading the events of never
              runbook: docs/runbook.md#leveedetectordown

  - name: Old events, or a pile of them, fire; catching up after a restart does not
    interval: 1m
    input_series:
      - { series: 'levee_detector_lag_seconds{service="shop"}', values: 45x10 }
      - { series: 'levee_detector_lag_records{service="blog"}', values: 200000+1000x10 }
      - { series: 'levee_detector_lag_seconds{service="bank"}', values: 300 120 0.1x8 }
    alert_rule_test:
      - { alertname: LeveeDetectorLagging, eval_time: 1m, exp_alerts: [] }
      - alertname: LeveeDetectorLagging
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop }
            exp_annotations:
              summary: The detector of shop is behind, so blocks come late
              runbook: docs/runbook.md#leveedetectorlagging
          - exp_labels: { severity: warning, service: blog }
            exp_annotations:
              summary: The detector of blog is behind, so blocks come late
              runbook: docs/runbook.md#leveedetectorlagging

  - name: A refused file fires until it is fixed; one fixed at once does not
    interval: 1m
    input_series:
      - { series: 'levee_config_stale{service="shop"}', values: 0 1x8 0x2 }
      - { series: 'levee_config_stale{service="blog"}', values: 0 1 0x10 }
    alert_rule_test:
      - { alertname: LeveeConfigReloadFailed, eval_time: 1m, exp_alerts: [] }
      - { alertname: LeveeConfigReloadFailed, eval_time: 11m, exp_alerts: [] }
      - alertname: LeveeConfigReloadFailed
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: critical, service: shop }
            exp_annotations:
              summary: The config of shop was refused, and new pods cannot start with it
              runbook: docs/runbook.md#leveeconfigreloadfailed

  - name: Two configs in one namespace fire; a roll-out, or staging beside production, does not
    interval: 1m
    input_series:
      - { series: 'levee_config_info{namespace="live", service="shop", instance="a", digest="aaa"}', values: 1x20 }
      - { series: 'levee_config_info{namespace="live", service="shop", instance="b", digest="bbb"}', values: 1x20 }
      - { series: 'levee_config_info{namespace="live", service="blog", instance="c", digest="ccc"}', values: 1x5 stale }
      - { series: 'levee_config_info{namespace="live", service="blog", instance="d", digest="ddd"}', values: 1x20 }
      - { series: 'levee_config_info{namespace="staging", service="blog", instance="e", digest="eee"}', values: 1x20 }
    alert_rule_test:
      - { alertname: LeveeConfigsDiffer, eval_time: 5m, exp_alerts: [] }
      - alertname: LeveeConfigsDiffer
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, namespace: live, service: shop }
            exp_annotations:
              summary: shop runs on 2 different configs
              runbook: docs/runbook.md#leveeconfigsdiffer

  - name: Each source that stays unreadable fires; one failed read does not
    interval: 1m
    input_series:
      - { series: 'levee_address_lists_failing{service="shop"}', values: 2x20 }
      - { series: 'levee_address_lists_failing{service="blog"}', values: 0x20 }
      - { series: 'levee_jwks_failing{service="blog"}', values: 1x20 }
      - { series: 'levee_certificate_failing{service="bank"}', values: 1x20 }
      - { series: 'levee_geo_databases_failing{service="maps"}', values: 1x20 }
      - { series: 'levee_jwks_failing{service="wiki"}', values: 1x3 0x17 }
    alert_rule_test:
      - { alertname: LeveeSourceUnreadable, eval_time: 3m, exp_alerts: [] }
      - alertname: LeveeSourceUnreadable
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop }
            exp_annotations:
              summary: shop cannot read an address list, a geo database, its JWT keys or its certificate
              runbook: docs/runbook.md#leveesourceunreadable
          - exp_labels: { severity: warning, service: maps }
            exp_annotations:
              summary: maps cannot read an address list, a geo database, its JWT keys or its certificate
              runbook: docs/runbook.md#leveesourceunreadable
          - exp_labels: { severity: warning, service: blog }
            exp_annotations:
              summary: blog cannot read an address list, a geo database, its JWT keys or its certificate
              runbook: docs/runbook.md#leveesourceunreadable
          - exp_labels: { severity: warning, service: bank }
            exp_annotations:
              summary: bank cannot read an address list, a geo database, its JWT keys or its certificate
              runbook: docs/runbook.md#leveesourceunreadable

  - name: A loss fires for a while, even if a process finds it as it starts
    interval: 1m
    input_series:
      - { series: 'levee_store_loss_timestamp_seconds{service="shop", data="keys"}', values: _x5 300x80 }
      - { series: 'levee_store_loss_timestamp_seconds{service="shop", data="decisions"}', values: 0x85 }
      - { series: 'levee_hash_secret_replaced_timestamp_seconds{service="shop"}', values: 0x4 300x80 }
    alert_rule_test:
      - { alertname: LeveeRedisLostData, eval_time: 4m, exp_alerts: [] }
      - { alertname: LeveeRedisLostData, eval_time: 21m, exp_alerts: [] }
      - alertname: LeveeRedisLostData
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop, data: keys }
            exp_annotations:
              summary: Redis lost keys of shop in the last 15 minutes
              runbook: docs/runbook.md#leveeredislostdata
      - { alertname: LeveeHashSecretReplaced, eval_time: 4m, exp_alerts: [] }
      - { alertname: LeveeHashSecretReplaced, eval_time: 66m, exp_alerts: [] }
      - alertname: LeveeHashSecretReplaced
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, service: shop }
            exp_annotations:
              summary: shop lost its hash secret, so earlier blocks on users match nobody
              runbook: docs/runbook.md#leveehashsecretreplaced

  - name: A risk that lasts fires; one that passes does not
    interval: 1m
    input_series:
      - { series: 'levee_store_may_evict{service="shop"}', values: 1x20 }
      - { series: 'levee_store_may_evict{service="blog"}', values: 1x2 0x18 }
      - { series: 'levee_keys_unrecorded{service="shop"}', values: 3x20 }
      - { series: 'levee_keys_unrecorded{service="blog"}', values: 1x2 0x18 }
      - { series: 'levee_hash_secret_at_risk{service="shop"}', values: 1x20 }
      - { series: 'levee_hash_secret_at_risk{service="blog"}', values: 0x20 }
    alert_rule_test:
      - { alertname: LeveeRedisMayEvict, eval_time: 4m, exp_alerts: [] }
      - alertname: LeveeRedisMayEvict
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop }
            exp_annotations:
              summary: The Redis of shop resets limits when its memory is full
              runbook: docs/runbook.md#leveeredismayevict
      - { alertname: LeveeKeysNotRecorded, eval_time: 9m, exp_alerts: [] }
      - alertname: LeveeKeysNotRecorded
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop }
            exp_annotations:
              summary: 3 API keys or revocations of shop would not outlive Redis
              runbook: docs/runbook.md#leveekeysnotrecorded
      - { alertname: LeveeHashSecretAtRisk, eval_time: 14m, exp_alerts: [] }
      - alertname: LeveeHashSecretAtRisk
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: info, service: shop }
            exp_annotations:
              summary: Blocks on the users of shop depend on a secret that only Redis keeps
              runbook: docs/runbook.md#leveehashsecretatrisk

  - name: Steady fallbacks fire; those of an outage, or of one moment, do not
    interval: 1m
    input_series:
      - { series: 'levee_store_fallbacks_total{service="shop"}', values: 0+50x20 }
      - { series: 'levee_store_degraded{service="shop"}', values: 0x20 }
      - { series: 'levee_store_fallbacks_total{service="blog"}', values: 0+50x20 }
      - { series: 'levee_store_degraded{service="blog"}', values: 1x20 }
      - { series: 'levee_store_fallbacks_total{service="bank"}', values: 0x4 900x16 }
    alert_rule_test:
      - { alertname: LeveeChecksFallBack, eval_time: 9m, exp_alerts: [] }
      - alertname: LeveeChecksFallBack
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop }
            exp_annotations:
              summary: Requests to shop keep meeting on_failure, though Redis is mostly reachable
              runbook: docs/runbook.md#leveechecksfallback

  - name: One sidecar without heartbeats fires; a short gap, or a detector that predates them, does not
    interval: 1m
    input_series:
      - { series: 'levee_heartbeat_age_seconds{service="shop", instance="a"}', values: 3+60x10 }
      - { series: 'levee_heartbeat_age_seconds{service="shop", instance="b"}', values: 3x10 }
      - { series: 'levee_detector_consuming{service="shop", instance="d"}', values: 1x10 }
      - { series: 'levee_heartbeat_paused{service="shop", instance="d"}', values: 0x10 }
      - { series: 'levee_heartbeat_age_seconds{service="wiki"}', values: 3 3 3 3 63 3x5 }
      - { series: 'levee_heartbeat_age_seconds{service="blog"}', values: 3+60x10 }
      - { series: 'levee_detector_consuming{service="blog"}', values: 1x10 }
    alert_rule_test:
      - { alertname: LeveeHeartbeatMissing, eval_time: 2m, exp_alerts: [] }
      - alertname: LeveeHeartbeatMissing
        eval_time: 4m
        exp_alerts:
          - exp_labels: { severity: critical, service: shop }
            exp_annotations:
              summary: Heartbeats do not come back to 1 of the sidecars of shop, so attacks may go unblocked
              runbook: docs/runbook.md#leveeheartbeatmissing

  - name: A pause that lasts fires; one during a roll-out does not
    interval: 1m
    input_series:
      - { series: 'levee_heartbeat_paused{service="shop"}', values: 1x70 }
      - { series: 'levee_heartbeat_paused{service="blog"}', values: 1x10 0x60 }
    alert_rule_test:
      - { alertname: LeveeHeartbeatPaused, eval_time: 10m, exp_alerts: [] }
      - alertname: LeveeHeartbeatPaused
        eval_time: 61m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop }
            exp_annotations:
              summary: The heartbeat of shop is paused, so nothing proves that detection works
              runbook: docs/runbook.md#leveeheartbeatpaused

  - name: Lost topics and repeated stalls fire; one restart for new partitions does not
    interval: 1m
    input_series:
      - { series: 'levee_detector_restarts_total{service="bank", reason="topics_lost"}', values: 0x5 1x15 }
      - { series: 'levee_detector_restarts_total{service="shop", reason="stall"}', values: 0+1x20 }
      - { series: 'levee_detector_restarts_total{service="blog", reason="topics_changed"}', values: 0x5 1x15 }
    alert_rule_test:
      - { alertname: LeveeDetectorRestarting, eval_time: 1m, exp_alerts: [] }
      - alertname: LeveeDetectorRestarting
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning, service: bank, reason: topics_lost }
            exp_annotations:
              summary: The detector of bank has had to restart its scenarios (topics_lost)
              runbook: docs/runbook.md#leveedetectorrestarting
          - exp_labels: { severity: warning, service: shop, reason: stall }
            exp_annotations:
              summary: The detector of shop has had to restart its scenarios (stall)
              runbook: docs/runbook.md#leveedetectorrestarting

  - name: A topic's lasting fault fires; a broker's restart does not
    interval: 1m
    input_series:
      - { series: 'levee_kafka_topic_problems{service="shop"}', values: 2x20 }
      - { series: 'levee_kafka_topic_problems{service="blog"}', values: 1x3 0x17 }
    alert_rule_test:
      - { alertname: LeveeKafkaTopicAtRisk, eval_time: 3m, exp_alerts: [] }
      - alertname: LeveeKafkaTopicAtRisk
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop }
            exp_annotations:
              summary: The Kafka topics of shop could lose decisions or stop detection
              runbook: docs/runbook.md#leveekafkatopicatrisk

  - name: Steady shedding and a server that stays unhealthy fire; a short spell of either does not
    interval: 1m
    input_series:
      - { series: 'levee_shed_requests_total{service="shop", mode="enforce", priority="low"}', values: 0+600x20 }
      - { series: 'levee_shed_requests_total{service="blog", mode="enforce", priority="low"}', values: 0x7 9000x12 }
      - { series: 'levee_server_healthy{service="shop", server="10.0.0.5:3000"}', values: 0x20 }
      - { series: 'levee_server_healthy{service="shop", server="10.0.0.6:3000"}', values: 1x7 0x3 1x9 }
    alert_rule_test:
      - { alertname: LeveeAppOverloaded, eval_time: 4m, exp_alerts: [] }
      - alertname: LeveeAppOverloaded
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop, mode: enforce }
            exp_annotations:
              summary: "shop is overloaded: 10 requests a second do not fit (enforce)"
              runbook: docs/runbook.md#leveeappoverloaded
      - { alertname: LeveeServerUnhealthy, eval_time: 4m, exp_alerts: [] }
      - alertname: LeveeServerUnhealthy
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning, service: shop, server: "10.0.0.5:3000" }
            exp_annotations:
              summary: The server 10.0.0.5:3000 of shop fails its checks or its requests
              runbook: docs/runbook.md#leveeserverunhealthy
