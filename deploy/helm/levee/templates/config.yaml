{{- if not .Values.existingConfigMap }}
{{- if not (trim .Values.config) }}
{{- fail "levee: `config` is empty. Set it to the text of levee.yaml, or name an `existingConfigMap`" }}
{{- end }}
{{- /* Keys are read whatever their case. Text that Helm cannot parse is left for Levee to judge. */}}
{{- $config := fromYaml (lower .Values.config) }}
{{- if and .Values.detector.enabled (not $config.Error) }}
{{- if not $config.redis }}
{{- fail "levee: the detector needs `redis` in the config. Add it, or set detector.enabled to false" }}
{{- end }}
{{- if not (or $config.kafka .Values.detector.apiOnly) }}
{{- fail "levee: the detector needs `kafka` in the config. Add it, or set detector.apiOnly to true or detector.enabled to false" }}
{{- end }}
{{- if and $config.kafka .Values.detector.apiOnly }}
{{- fail "levee: detector.apiOnly is for a config with no `kafka`. Remove one of the two" }}
{{- end }}
{{- end }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "levee.fullname" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "levee.labels" . | nindent 4 }}
data: {{- merge (dict "levee.yaml" .Values.config) .Values.files | toYaml | nindent 2 }}
{{- end }}
