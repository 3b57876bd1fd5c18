# A sample shop with Levee added. See docs/deployment.md for the secrets, and for your own Redis and Kafka.
# It applies to any cluster. ../example-operator adds the monitoring that needs the Prometheus Operator.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: shop
resources: [shop.yaml]
components: [../sidecar, ../detector]
configMapGenerator:
  - name: levee
    files: [levee.yaml]
    options: { disableNameSuffixHash: true } # so a change is reloaded, and restarts no pod
  - name: shop
    files: [nginx.conf]
images: # put your registry before each newName
  - { name: levee-sidecar, newName: levee-sidecar }
  - { name: levee-detector, newName: levee-detector }
