# The dashboards as a ConfigMap, with the label that the Grafana chart's dashboard loader looks for.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
configMapGenerator:
  - name: levee-dashboards
    files:
      - levee-traffic.json=grafana/traffic.json
      - levee-attacks.json=grafana/attacks.json
      - levee-health.json=grafana/health.json
    options:
      disableNameSuffixHash: true
      labels: { grafana_dashboard: "1" }
