apiVersion: apps/v1
kind: Deployment
metadata:
  name: shop
  labels: { levee: protected } # the sidecar component looks for this
spec:
  replicas: 2
  selector:
    matchLabels: { app: shop }
  template:
    metadata:
      labels: { app: shop }
    spec:
      automountServiceAccountToken: false
      containers:
        - name: shop
          image: nginx:1.28.0-alpine
          command: [nginx, -e, stderr, -c, /etc/shop/nginx.conf]
          # The app listens on loopback, where the kubelet cannot reach it.
          readinessProbe:
            httpGet: { path: /healthz, port: 8080 }
          # The app is stopped before the sidecar, so it waits until the Service has dropped the pod.
          lifecycle:
            preStop:
              sleep: { seconds: 5 }
          resources:
            requests: { cpu: 10m, memory: 16Mi }
            limits: { memory: 64Mi }
          securityContext:
            runAsNonRoot: true
            runAsUser: 101
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
          volumeMounts:
            - { name: config, mountPath: /etc/shop, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: config, configMap: { name: shop } }
        - { name: tmp, emptyDir: {} }
---
apiVersion: v1
kind: Service
metadata:
  name: shop
spec:
  selector: { app: shop }
  ports:
    - { name: http, port: 80, targetPort: 8080 } # Levee's port, not the app's
