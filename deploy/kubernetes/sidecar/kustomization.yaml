# Adds Levee to each workload that has the label `levee: protected`. Jobs serve no requests, and are left alone.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [network-policy.yaml]
patches:
  - path: patch.yaml
    target: { kind: Deployment|StatefulSet|DaemonSet|ReplicaSet|ReplicationController, labelSelector: levee=protected }
  # The patch does not fit these kinds. The build fails, so that none is left unprotected in silence.
  - path: unsupported.yaml
    target: { kind: Pod|Rollout|DeploymentConfig|CloneSet, labelSelector: levee=protected }
  - path: unsupported.yaml
    target: { group: serving.knative.dev, labelSelector: levee=protected }
