{{- /* files/ holds links into the repository's dashboards/, so there is no copy to keep. `helm package` follows them. */}}
{{- if .Values.monitoring.alerts }}
{{- $alerts := .Files.Get "files/alerts.yaml" }}
{{- if not (fromYaml $alerts).groups }}
{{- fail "levee: files/alerts.yaml holds no alerts. It is a symbolic link; clone with `git clone -c core.symlinks=true`" }}
{{- end }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "levee.fullname" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "levee.monitoringLabels" . | nindent 4 }}
spec: {{- $alerts | nindent 2 }}
{{- end }}
