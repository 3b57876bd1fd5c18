# Adds Levee to each Deployment that has the label `levee: protected`.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [network-policy.yaml]
patches:
  - path: patch.yaml
    target: { kind: Deployment, labelSelector: levee=protected }
