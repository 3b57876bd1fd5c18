"""Follows docs/deployment.md on a cluster, with the guide's own files and commands."""

import json
import re

from .lab import BENCH, BenchError

ROOT = BENCH.parent
RELEASE = "53bbe0f"
CONFINED = {
    "runAsNonRoot": True,
    "allowPrivilegeEscalation": False,
    "capabilities": {"drop": ["ALL"]},
    "seccompProfile": {"type": "RuntimeDefault"},
}


def check(holds, claim):
    if not holds:
        raise BenchError(f"not true: {claim}")
    print(f"ok: {claim}", flush=True)


def document(manifest):
    """kubectl reads a file that begins with a brace as JSON, where no separator may follow."""
    return f"---\n{json.dumps(manifest)}\n"


def workload(name, kind="Deployment", protected=False):
    pod = {"containers": [{"name": name, "image": f"{name}:1", "securityContext": CONFINED}]}
    spec = {"selector": {"matchLabels": {"app": name}}, "template": {"metadata": {"labels": {"app": name}}, "spec": pod}}
    metadata = {"name": name, **({"labels": {"levee": "protected"}} if protected else {})}
    return document({"apiVersion": "apps/v1", "kind": kind, "metadata": metadata, "spec": spec})


def service(name, port):
    spec = {"selector": {"app": name}, "ports": [{"port": 80, "targetPort": port}]}
    return document({"apiVersion": "v1", "kind": "Service", "metadata": {"name": name}, "spec": spec})


class Reader:
    """Someone who follows the guide, in a folder and a restricted namespace of their own."""

    def __init__(self, cluster, namespace):
        self.cluster, self.namespace = cluster, namespace
        self.folder = cluster.folder / namespace
        self.guide = re.sub(r"(-n|namespace:) blog\b", rf"\1 {namespace}", (ROOT / "docs/deployment.md").read_text())
        cluster.environment.update(LEVEE=str(ROOT), REDIS_PASSWORD="only-for-this-check")
        cluster.restricted_namespace(namespace)
        self.folder.mkdir()
        self.follow("Before you start on Kubernetes")

    def follow(self, heading):
        """Writes each file that a section shows, and runs its commands."""
        section = re.search(rf"(?ms)^##+ {re.escape(heading)}\n(.*?)(?=^##+ |\Z)", self.guide)
        if not section:
            raise BenchError(f"the guide has no section '{heading}'")
        for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", section[1]):
            if language == "yaml":
                self.write(block.split()[1], block)
            else:
                # No pod runs here, so a command that needs one only looks its object up.
                self.run(re.sub(r"(?:rollout status|exec|port-forward) (\S+).*", r"get \1", block))

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def edit(self, name, pattern, replacement):
        self.write(name, re.sub(pattern, replacement, (self.folder / name).read_text()))

    def run(self, script, **options):
        return self.cluster.run(script, self.folder, **options)

    def get(self, what):
        return self.cluster.get(self.namespace, what)

    def expect_sidecar(self, app, config):
        def protected():
            return [pod for pod in self.cluster.selected(self.namespace, {"app": app}) if "initContainers" in pod["spec"]]

        pod = self.cluster.wait(f"a pod of {app} is admitted with a sidecar", protected)[0]["spec"]
        mounted = [volume["configMap"]["name"] for volume in pod["volumes"] if "configMap" in volume]
        text = self.get(f"configmap {config}")["data"]["levee.yaml"]
        check(mounted == [config] and "service: " in text, f"{app} is admitted with a sidecar that mounts the ConfigMap {config}")

    def expect_own_detectors(self, *names):
        def pods():
            return [pod["metadata"]["name"] for pod in self.get("pods")["items"]]

        for name in names:
            self.cluster.wait(f"{name} has two pods", lambda: sum(pod.startswith(name) for pod in pods()) == 2)
        for name in names:
            selectors = [self.get(f"{kind} {name}")["spec"]["selector"] for kind in ("deployment", "service", "pdb")]
            found = [self.cluster.selected(self.namespace, selector.get("matchLabels", selector)) for selector in selectors]
            own = [pod for pod in pods() if pod.startswith(name)]
            check(
                all([pod["metadata"]["name"] for pod in each] == own for each in found),
                f"{name}'s Deployment, Service and disruption budget select its two pods alone",
            )

    def expect_way_in(self, port, closed):
        policies = [policy["spec"]["podSelector"]["matchLabels"] for policy in self.get("networkpolicies")["items"]]
        covered = any(self.cluster.selected(self.namespace, labels) for labels in policies)
        target = self.get("service blog")["spec"]["ports"][0]["targetPort"]
        check((target, covered) == (port, closed), f"traffic goes to {port}, and the app's port is {'closed' if closed else 'open'}")


def install_operator_kinds(cluster):
    """Stand-ins for the Prometheus Operator's CRDs, which accept any fields. The Java tests check those."""
    for kind in ("PodMonitor", "PrometheusRule"):
        plural = kind.lower() + "s"
        schema = {"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": True}}
        spec = {
            "group": "monitoring.coreos.com",
            "scope": "Namespaced",
            "names": {"kind": kind, "plural": plural},
            "versions": [{"name": "v1", "served": True, "storage": True, "schema": schema}],
        }
        metadata = {"name": f"{plural}.monitoring.coreos.com"}
        crd = {"apiVersion": "apiextensions.k8s.io/v1", "kind": "CustomResourceDefinition", "metadata": metadata, "spec": spec}
        cluster.run(f"kubectl apply -f - && kubectl wait --for condition=established crd/{metadata['name']}", text=json.dumps(crd))


def with_kustomize(cluster):
    reader = Reader(cluster, "blog")
    check("violates PodSecurity" in reader.run("kubectl -n blog run loose --image none", fails=True), "an unconfined pod is refused")
    reader.write("blog.yaml", workload("blog") + service("blog", 3000))
    reader.write("wiki/wiki.yaml", workload("wiki") + service("wiki", 3000))
    reader.run("kubectl -n blog apply -f blog.yaml -f wiki/wiki.yaml")

    reader.write("blog.yaml", workload("blog", protected=True) + service("blog", 3000))
    reader.follow("1. Add the sidecar")
    reader.expect_sidecar("blog", "levee")
    reader.expect_way_in(3000, closed=False)
    reader.edit("blog.yaml", "3000", "8080")
    reader.follow("2. Send the traffic through it")
    reader.expect_way_in(8080, closed=False)
    reader.edit("kustomization.yaml", ".*open-ports.*\n", "")
    reader.follow("3. Close the app's own port")
    reader.expect_way_in(8080, closed=True)

    reader.write("wiki/wiki.yaml", workload("wiki", protected=True) + service("wiki", 3000))
    reader.write("wiki/levee/levee.yaml", (reader.folder / "levee.yaml").read_text().replace("blog", "wiki"))
    reader.follow("A second service in the namespace")
    reader.expect_sidecar("wiki", "wiki-levee")
    reader.expect_own_detectors("levee-detector", "wiki-levee-detector")

    reader.write("more.yaml", workload("forum", "StatefulSet", protected=True))
    reader.edit("kustomization.yaml", r"\[blog.yaml", "[blog.yaml, more.yaml")
    reader.edit("kustomization.yaml", "components:\n", "components:\n  - dashboards\n")
    reader.run("kubectl apply -k .")
    reader.expect_sidecar("forum", "levee")
    check(reader.get("configmap levee-dashboards")["data"], "the dashboards apply without the Operator")

    cluster.restricted_namespace("sample")
    reader.edit("deploy/kubernetes/example/kustomization.yaml", "namespace: shop", "namespace: sample")
    reader.run("kubectl apply -k deploy/kubernetes/example")
    check(cluster.wait("the shop has pods", lambda: cluster.selected("sample", {"app": "shop"})), "the sample applies without the Operator")


def with_helm(cluster):
    reader = Reader(cluster, "charted")
    reader.write("blog/Chart.yaml", "{ apiVersion: v2, name: blog, version: 1.0.0 }")
    reader.write("blog/templates/deployment.yaml", workload("blog"))
    reader.write("blog/templates/service.yaml", service("blog", 3000))
    reader.run("helm install blog ./blog -n charted")

    reader.follow("1. Add the sidecar to your chart")
    reader.expect_sidecar("blog", "blog-levee")
    reader.expect_way_in(3000, closed=False)
    reader.edit("blog/templates/service.yaml", "3000", "8080")
    reader.follow("2. Move the traffic")
    reader.expect_way_in(8080, closed=False)
    reader.edit("blog/values.yaml", "enabled: false", "enabled: true")
    reader.follow("3. Turn on the NetworkPolicy")
    reader.expect_way_in(8080, closed=True)

    install_operator_kinds(cluster)
    monitored = '"$LEVEE/deploy/helm/levee" --set monitoring.podMonitor=true,monitoring.alerts=true,monitoring.dashboards=true'
    check("0 chart(s) failed" in reader.run(f"helm lint --strict ./blog {monitored}"), "both charts pass helm lint")
    reader.run(f"helm install levee {monitored} -n charted")
    reader.expect_own_detectors("blog-levee-detector", "levee-detector")
    check(len(reader.get("podmonitors,prometheusrules")["items"]) == 3, "the chart installs alone, with its monitoring")


def from_the_release(cluster):
    install_operator_kinds(cluster)
    cluster.restricted_namespace("shop")
    cluster.run(f"mkdir released && git -C '{ROOT}' archive {RELEASE} deploy/kubernetes dashboards | tar -x -C released")
    before = cluster.run("kubectl apply -k released/deploy/kubernetes/example -o name")
    after = cluster.run(f"kubectl apply -k '{ROOT}/deploy/kubernetes/example-operator' -o name")
    check(set(before.split()) <= set(after.split()), f"each object that {RELEASE} applied is updated in place")
