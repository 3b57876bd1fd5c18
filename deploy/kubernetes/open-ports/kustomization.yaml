# Leaves out the sidecar's NetworkPolicy, while a Service still sends traffic to the app's own port.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - patch: |
      $patch: delete
      apiVersion: networking.k8s.io/v1
      kind: NetworkPolicy
      metadata: { name: levee-sidecar }
