apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    metadata:
      labels: { levee-role: sidecar }
    spec:
      initContainers:
        - name: levee
          image: levee-sidecar:0.1.0
          restartPolicy: Always # a native sidecar: it starts before the app and stops after it
          args: [sidecar, --config, /etc/levee/levee.yaml, --listen, "0.0.0.0:8080", --admin-listen, "0.0.0.0:9180"]
          envFrom:
            - secretRef: { name: levee, optional: true }
          ports:
            - { name: levee, containerPort: 8080 }
            - { name: levee-admin, containerPort: 9180 }
          startupProbe:
            httpGet: { path: /readyz, port: 9180 }
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            httpGet: { path: /readyz, port: 9180 }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /healthz, port: 9180 }
            timeoutSeconds: 5
            failureThreshold: 6
          # No CPU limit: a throttled sidecar delays every request. The heap is half of the memory limit.
          resources:
            requests: { cpu: 100m, memory: 192Mi }
            limits: { memory: 384Mi }
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
          volumeMounts:
            - { name: levee-config, mountPath: /etc/levee, readOnly: true } # a subPath would never be updated
            - { name: levee-tmp, mountPath: /tmp } # for Netty's native library
      volumes:
        - { name: levee-config, configMap: { name: levee } }
        - { name: levee-tmp, emptyDir: { sizeLimit: 64Mi } }
