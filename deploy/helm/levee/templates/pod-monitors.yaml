{{- if .Values.monitoring.podMonitor }}
{{- range $role := .Values.detector.enabled | ternary (list "sidecar" "detector") (list "sidecar") }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ include "levee.fullname" $ }}-{{ $role }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- include "levee.monitoringLabels" $ | nindent 4 }}
spec:
  selector:
    matchLabels: {{- include (printf "levee.%sLabels" $role) $ | nindent 6 }}
  podMetricsEndpoints:
    - port: levee-admin
      path: /metrics
      interval: 15s
      # `service` is the name in Levee's config. A target label of that name would turn it into `exported_service`.
      honorLabels: true
      relabelings:
        - { sourceLabels: [__meta_kubernetes_pod_name], targetLabel: instance }
{{- end }}
{{- end }}
