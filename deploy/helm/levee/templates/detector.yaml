{{- if .Values.detector.enabled }}
{{- $detector := .Values.detector }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "levee.fullname" . }}-detector
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "levee.labels" . | nindent 4 }}
spec:
  replicas: {{ $detector.replicas }}
  selector:
    matchLabels: {{- include "levee.detectorLabels" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "levee.detectorLabels" . | fromYaml) $detector.podLabels | toYaml | nindent 8 }}
      {{- with $detector.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      automountServiceAccountToken: false
      {{- range $key := list "imagePullSecrets" "serviceAccountName" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- with get $detector $key }}
      {{ $key }}: {{ toJson . }}
      {{- end }}
      {{- end }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "levee.detectorLabels" . | nindent 14 }}
      containers:
        - name: detector
          image: "{{ $detector.image.repository }}:{{ $detector.image.tag | default .Chart.AppVersion }}"
          args: [detector, --config, /etc/levee/levee.yaml, --listen, "0.0.0.0:9181"{{ if $detector.apiOnly }}, --api-only{{ end }}]
          envFrom:
            {{- with .Values.secret }}
            - secretRef: { name: {{ quote . }}, optional: true }
            {{- end }}
            {{- with $detector.secret }}
            - secretRef: { name: {{ quote . }} }
            {{- end }}
          {{- with $detector.env }}
          env: {{- toYaml . | nindent 12 }}
          {{- end }}
          ports:
            - { name: levee-admin, containerPort: 9181 }
          {{- include "levee.probes" (list $detector 9181 "/healthz") | trim | nindent 10 }}
          resources: {{- toYaml $detector.resources | nindent 12 }}
          securityContext: {{- toYaml .Values.securityContext | nindent 12 }}
          volumeMounts:
            - { name: config, mountPath: /etc/levee, readOnly: true }
            - { name: tmp, mountPath: /tmp }
            {{- with $detector.volumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - { name: config, configMap: { name: {{ include "levee.configMap" . | quote }} } }
        - { name: tmp, emptyDir: { sizeLimit: 64Mi } } # its state is in Kafka
        {{- with $detector.volumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ include "levee.fullname" . }}-detector
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "levee.labels" . | nindent 4 }}
spec:
  selector: {{- include "levee.detectorLabels" . | nindent 4 }}
  # A detector is not ready while Kafka is unreachable, and lifting a block must still work then.
  publishNotReadyAddresses: true
  ports:
    - { name: http, port: 9181, targetPort: 9181 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "levee.fullname" . }}-detector
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "levee.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "levee.detectorLabels" . | nindent 6 }}
{{- end }}
