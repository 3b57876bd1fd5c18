# Other pods reach a protected pod through Levee only. Policies add up, so one of your own can open more.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: levee-sidecar
spec:
  podSelector:
    matchLabels: { levee-role: sidecar }
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: 8080 }]
    - ports: [{ port: 9180 }]
      from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: monitoring }
