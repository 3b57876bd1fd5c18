# docs/deployment.md shows how to use this chart. A test keeps the containers equal to those of deploy/kubernetes.

# The text of levee.yaml, which sidecars and detectors share and reload. This sample refuses nothing.
config: |
  upstream: http://127.0.0.1:3000
  redis: redis://redis:6379
  kafka: kafka:9092
  limits:
    - { name: general, rate: 600/1m, per: ip, mode: shadow }
  detector:
    mode: observe
    token: ${LEVEE_TOKEN:-}
# More files for /etc/levee, such as address lists: each file's name and its text.
files: {}
# A ConfigMap of your own with a key levee.yaml, to use in place of `config` and `files`.
existingConfigMap: ""
# A Secret whose keys become variables for ${NAME} in the config. It need not exist.
secret: levee
# Replaces RELEASE-levee at the start of each object's name.
fullnameOverride: ""

sidecar:
  image:
    repository: levee-sidecar
    tag: "" # the chart's appVersion
  port: 8080
  adminPort: 9180
  # The labels by which the NetworkPolicy and the PodMonitor find pods with a sidecar. Empty: this release's own.
  labels: {}
  # No CPU limit: a throttled sidecar delays every request. The heap is half of the memory limit.
  resources:
    requests: { cpu: 100m, memory: 192Mi }
    limits: { memory: 384Mi }
  # The chart adds each probe's path and port.
  startupProbe: { periodSeconds: 1, failureThreshold: 60 }
  readinessProbe: { periodSeconds: 5, timeoutSeconds: 3 }
  livenessProbe: { timeoutSeconds: 5, failureThreshold: 6 }
  env: []
  volumes: []
  volumeMounts: []

detector:
  enabled: true
  apiOnly: false # serve the API and the console without Kafka, and detect nothing
  replicas: 2 # they share the work, and each takes over from the other
  image:
    repository: levee-detector
    tag: ""
  imagePullSecrets: []
  # A Secret with LEVEE_TOKEN, which must exist. It is kept from the sidecars, which face the traffic.
  secret: levee-api
  resources:
    requests: { cpu: 250m, memory: 512Mi }
    limits: { memory: 1536Mi } # room for one instance to hold every table, full, at the default caps
  startupProbe: { periodSeconds: 2, failureThreshold: 60 }
  readinessProbe: { periodSeconds: 5, timeoutSeconds: 3 }
  livenessProbe: { timeoutSeconds: 5, failureThreshold: 6 }
  env: []
  volumes: []
  volumeMounts: []
  podLabels: {}
  podAnnotations: {}
  serviceAccountName: ""
  priorityClassName: ""
  nodeSelector: {}
  tolerations: []
  affinity: {}

# Of both containers. It meets the `restricted` Pod Security Standard.
securityContext:
  runAsNonRoot: true
  runAsUser: 10001
  readOnlyRootFilesystem: true
  allowPrivilegeEscalation: false
  capabilities: { drop: [ALL] }
  seccompProfile: { type: RuntimeDefault }

# Closes every port of a pod with a sidecar, except Levee's.
networkPolicy:
  enabled: true
  scrapeNamespace: monitoring # the one namespace that may reach the sidecar's admin port
  ingress: [] # more rules, such as one for the app's own metrics

# Alerts and dashboards cover every service, so turn them on in one release only.
monitoring:
  podMonitor: false # needs the Prometheus Operator
  alerts: false # needs the Prometheus Operator
  dashboards: false # a ConfigMap for the Grafana chart's dashboard loader
  labels: {} # on all three, such as the `release` label that kube-prometheus-stack selects by
