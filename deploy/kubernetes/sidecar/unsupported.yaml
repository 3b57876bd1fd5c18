# Kustomize cannot raise an error of ours, but it prints the path that it fails to remove.
- op: remove
  path: /Levee cannot patch a bare Pod or a custom workload. Remove its label levee=protected and copy in the sidecar from patch.yaml
