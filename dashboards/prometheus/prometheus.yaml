# The targets are those of compose.yaml.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: levee
    honor_labels: true # Levee's own `service` label wins over a target's
    static_configs:
      - targets: ["sidecar-1:9180", "sidecar-2:9180", "detector:9181"]
        labels: { namespace: compose }
