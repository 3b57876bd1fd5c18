# A sample shop in two copies, with the whole of Levee and its monitoring. See docs/deployment.md.
#   docker compose up --build --wait
#   docker compose run --rm attack
name: levee

x-hardened: &hardened
  read_only: true
  tmpfs: ["/tmp:exec,mode=1777,size=64m"] # Netty loads its native library from here
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-sidecar: &sidecar
  <<: *hardened
  build: { context: ., dockerfile: deploy/Dockerfile, target: sidecar }
  restart: unless-stopped
  volumes: ["./deploy/compose/levee:/etc/levee:ro"] # the folder, so that an edit is seen and reloaded
  mem_limit: 384m
  stop_grace_period: 30s
  healthcheck: { test: [CMD, levee-ready, "127.0.0.1:9180"], interval: 5s, start_period: 20s }
  # A sidecar starts without these. Waiting only keeps warnings out of the first logs.
  depends_on:
    redis: { condition: service_healthy }
    detector: { condition: service_healthy }

# Each app is on a network with its sidecar alone, so no other container can go around Levee.
# With `network_mode: service:SIDECAR` it would lose its network whenever the sidecar restarted.
x-shop: &shop
  <<: *hardened
  image: nginx:1.28.0-alpine
  restart: unless-stopped
  user: "101:101"
  entrypoint: [nginx, -e, stderr, -c, /etc/shop/nginx.conf]
  volumes: ["./deploy/compose/shop:/etc/shop:ro"]
  healthcheck: { test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/healthz"], interval: 5s }

services:
  redis:
    image: redis:7.2.11-alpine
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --maxmemory, 256mb, --maxmemory-policy, noeviction]
    volumes: ["redis:/data"]
    healthcheck: { test: [CMD, redis-cli, -e, ping], interval: 2s, retries: 15 }

  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://0.0.0.0:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      # The detector commits offsets in transactions, whose topics want three brokers by default.
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:9092"]
      interval: 15s
      timeout: 15s
      start_period: 60s

  detector:
    <<: *hardened
    build: { context: ., dockerfile: deploy/Dockerfile, target: detector }
    restart: unless-stopped
    command: [detector, --config, /etc/levee/levee.yaml, --listen, "0.0.0.0:9181"]
    environment:
      LEVEE_TOKEN: ${LEVEE_TOKEN:-only-for-this-sample}
    volumes: ["./deploy/compose/levee:/etc/levee:ro"]
    ports: ["127.0.0.1:9181:9181"]
    mem_limit: 1g
    healthcheck: { test: [CMD, levee-ready, "127.0.0.1:9181"], interval: 5s, start_period: 60s }
    depends_on:
      redis: { condition: service_healthy }
      kafka: { condition: service_healthy }

  sidecar-1:
    <<: *sidecar
    command: [sidecar, --config, /etc/levee/levee.yaml, --listen, "0.0.0.0:8080", --admin-listen, "0.0.0.0:9180", --upstream, "http://shop-1:3000"]
    networks: [default, shop-1]
    ports: ["127.0.0.1:8081:8080"]

  shop-1:
    <<: *shop
    networks: [shop-1]

  sidecar-2:
    <<: *sidecar
    command: [sidecar, --config, /etc/levee/levee.yaml, --listen, "0.0.0.0:8080", --admin-listen, "0.0.0.0:9180", --upstream, "http://shop-2:3000"]
    networks: [default, shop-2]
    ports: ["127.0.0.1:8082:8080"]

  shop-2:
    <<: *shop
    networks: [shop-2]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    command: [--config.file=/etc/prometheus/prometheus.yaml, --storage.tsdb.path=/prometheus, "--web.listen-address=0.0.0.0:9090"]
    volumes: ["./dashboards/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]
    healthcheck: { test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"], interval: 5s, start_period: 20s }

  grafana:
    image: grafana/grafana:12.1.1
    restart: unless-stopped
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/traffic.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    volumes:
      - ./dashboards/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./dashboards/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./dashboards/grafana:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    healthcheck: { test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"], interval: 5s, start_period: 60s }
    depends_on:
      prometheus: { condition: service_healthy }

  attack:
    <<: *hardened
    profiles: [attack]
    image: curlimages/curl:8.15.0
    entrypoint: [sh, /etc/attack/play.sh, "http://sidecar-1:8080", "http://sidecar-2:8080"]
    volumes: ["./deploy/compose/attack:/etc/attack:ro"]
    depends_on:
      shop-1: { condition: service_healthy }
      shop-2: { condition: service_healthy }
      prometheus: { condition: service_healthy }

networks:
  shop-1: {}
  shop-2: {}

volumes:
  redis: {}
  kafka: {}
  prometheus: {}
