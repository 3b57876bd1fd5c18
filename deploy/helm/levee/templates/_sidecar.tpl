{{/*
For the pod template of a chart that depends on this one. Each takes this chart's scope:
  {{- include "levee.sidecar" .Subcharts.levee | nindent 8 }}
*/}}

{{/* An item of `initContainers`. */}}
{{- define "levee.sidecar" -}}
{{- include "levee.checkScope" . -}}
{{- $sidecar := .Values.sidecar -}}
{{- if eq (int $sidecar.port) (int $sidecar.adminPort) -}}
{{- fail "levee: sidecar.port and sidecar.adminPort must differ" -}}
{{- end -}}
- name: levee
  image: "{{ $sidecar.image.repository }}:{{ $sidecar.image.tag | default .Chart.AppVersion }}"
  restartPolicy: Always # a native sidecar: it starts before the app and stops after it
  args: [sidecar, --config, /etc/levee/levee.yaml, --listen, "0.0.0.0:{{ $sidecar.port }}", --admin-listen, "0.0.0.0:{{ $sidecar.adminPort }}"]
  {{- with .Values.secret }}
  envFrom:
    - secretRef: { name: {{ quote . }}, optional: true }
  {{- end }}
  {{- with $sidecar.env }}
  env: {{- toYaml . | nindent 4 }}
  {{- end }}
  ports:
    - { name: levee, containerPort: {{ $sidecar.port }} }
    - { name: levee-admin, containerPort: {{ $sidecar.adminPort }} }
  {{- include "levee.probes" (list $sidecar $sidecar.adminPort "/readyz") | trim | nindent 2 }}
  resources: {{- toYaml $sidecar.resources | nindent 4 }}
  securityContext: {{- toYaml .Values.securityContext | nindent 4 }}
  volumeMounts:
    - { name: levee-config, mountPath: /etc/levee, readOnly: true }
    - { name: levee-tmp, mountPath: /tmp }
    {{- with $sidecar.volumeMounts }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
{{- end }}

{{/* Items of `volumes`. */}}
{{- define "levee.sidecarVolumes" -}}
{{- include "levee.checkScope" . -}}
- { name: levee-config, configMap: { name: {{ include "levee.configMap" . | quote }} } }
- { name: levee-tmp, emptyDir: { sizeLimit: 64Mi } }
{{- with .Values.sidecar.volumes }}
{{ toYaml . }}
{{- end }}
{{- end }}

{{/* Labels for the pod. Keep them out of the workload's selector, which cannot be changed. */}}
{{- define "levee.sidecarLabels" -}}
{{- include "levee.checkScope" . -}}
{{ .Values.sidecar.labels | default (dict "levee-sidecar" (include "levee.fullname" .)) | toYaml }}
{{- end }}

{{- define "levee.checkScope" -}}
{{- if not (((.).Values).sidecar).adminPort -}}
{{- fail "levee: pass this chart's scope, as in: include \"levee.sidecar\" .Subcharts.levee" -}}
{{- end -}}
{{- end }}
