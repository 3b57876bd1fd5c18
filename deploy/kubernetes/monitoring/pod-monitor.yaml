apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: levee
spec:
  selector:
    matchExpressions:
      - { key: levee-role, operator: Exists } # a second service's detectors have a value of their own
  podMetricsEndpoints:
    - port: levee-admin
      path: /metrics
      interval: 15s
      # `service` is the name in Levee's config. A target label of that name would turn it into `exported_service`.
      honorLabels: true
      relabelings:
        - { sourceLabels: [__meta_kubernetes_pod_name], targetLabel: instance }
