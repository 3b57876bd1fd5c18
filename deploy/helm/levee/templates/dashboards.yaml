{{- if .Values.monitoring.dashboards }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "levee.fullname" . }}-dashboards
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- merge (include "levee.monitoringLabels" . | fromYaml) (dict "grafana_dashboard" "1") | toYaml | nindent 4 }}
data:
  {{- range $path, $_ := .Files.Glob "files/grafana/*.json" }}
  levee-{{ base $path }}: {{ $.Files.Get $path | toJson }}
  {{- else }}
  {{- fail "levee: files/grafana holds no dashboards. It is a symbolic link; clone with `git clone -c core.symlinks=true`" }}
  {{- end }}
{{- end }}
