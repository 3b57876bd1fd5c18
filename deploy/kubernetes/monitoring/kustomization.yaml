# Needs the Prometheus Operator. Without it, use dashboards/prometheus/kubernetes.yaml.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [pod-monitor.yaml, prometheus-rule.yaml]
components: [../../../dashboards]
