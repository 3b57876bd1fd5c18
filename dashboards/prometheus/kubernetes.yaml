# For a Prometheus that runs in the cluster without the Operator. It scrapes each pod's port named levee-admin.
rule_files: [alerts.yaml]

scrape_configs:
  - job_name: levee
    scrape_interval: 15s
    honor_labels: true # `service` is the name in Levee's config
    kubernetes_sd_configs: [{ role: pod }]
    relabel_configs:
      - { source_labels: [__meta_kubernetes_pod_container_port_name], regex: levee-admin, action: keep }
      - { source_labels: [__meta_kubernetes_namespace], target_label: namespace }
      - { source_labels: [__meta_kubernetes_pod_name], target_label: instance }
