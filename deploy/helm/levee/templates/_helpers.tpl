{{/* Short enough for "-dashboards" to follow it within 63 characters. */}}
{{- define "levee.fullname" -}}
{{- $name := eq .Release.Name .Chart.Name | ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) -}}
{{- $name = .Values.fullnameOverride | default $name -}}
{{- if gt (len $name) 52 -}}
{{- $name = printf "%s-%s" (trunc 43 $name) (sha256sum $name | trunc 8) -}}
{{- end -}}
{{- $name -}}
{{- end }}

{{- define "levee.configMap" -}}
{{ .Values.existingConfigMap | default (include "levee.fullname" .) }}
{{- end }}

{{- define "levee.labels" -}}
app.kubernetes.io/name: levee
app.kubernetes.io/instance: {{ .Release.Name | quote }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* Not the usual app.kubernetes.io labels, by which the parent chart's Service might select these pods. */}}
{{- define "levee.detectorLabels" -}}
levee-detector: {{ include "levee.fullname" . | quote }}
{{- end }}

{{/* Takes a list: the values of `sidecar` or `detector`, the admin port, and the startup probe's path. */}}
{{- define "levee.probes" -}}
{{- $values := index . 0 -}}
{{- $port := index . 1 -}}
{{- range $probe, $path := dict "startupProbe" (index . 2) "readinessProbe" "/readyz" "livenessProbe" "/healthz" }}
{{- with get $values $probe }}
{{ $probe }}: {{ merge (deepCopy .) (dict "httpGet" (dict "path" $path "port" $port)) | toJson }}
{{- end }}
{{- end }}
{{- end }}

{{- define "levee.monitoringLabels" -}}
{{ merge (deepCopy .Values.monitoring.labels) (include "levee.labels" . | fromYaml) | toYaml }}
{{- end }}
