apiVersion: apps/v1
kind: Deployment
metadata:
  name: levee-detector
spec:
  replicas: 2 # they share the work, and each takes over from the other
  selector:
    matchLabels: { levee-role: detector }
  template:
    metadata:
      labels: { levee-role: detector }
    spec:
      automountServiceAccountToken: false
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { levee-role: detector }
      containers:
        - name: detector
          image: levee-detector:0.1.0
          args: [detector, --config, /etc/levee/levee.yaml, --listen, "0.0.0.0:9181"]
          envFrom:
            - secretRef: { name: levee, optional: true }
            - secretRef: { name: levee-api } # kept from the sidecars, which face the traffic
          ports:
            - { name: levee-admin, containerPort: 9181 }
          startupProbe:
            httpGet: { path: /healthz, port: 9181 }
            periodSeconds: 2
            failureThreshold: 60
          readinessProbe:
            httpGet: { path: /readyz, port: 9181 }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /healthz, port: 9181 }
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: { cpu: 250m, memory: 512Mi }
            limits: { memory: 1536Mi } # room for one instance to hold every table, full, at the default caps
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
          volumeMounts:
            - { name: config, mountPath: /etc/levee, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: config, configMap: { name: levee } }
        - { name: tmp, emptyDir: { sizeLimit: 64Mi } } # its state is in Kafka
---
apiVersion: v1
kind: Service
metadata:
  name: levee-detector
spec:
  selector: { levee-role: detector }
  # A detector is not ready while Kafka is unreachable, and lifting a block must still work then.
  publishNotReadyAddresses: true
  ports:
    - { name: http, port: 9181, targetPort: 9181 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: levee-detector
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { levee-role: detector }
