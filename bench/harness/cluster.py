"""A Kubernetes control plane on loopback. It has no nodes, so pods are admitted and stay Pending."""

import json
import os
import secrets
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from .lab import BenchError, free_port

PROGRAMS = ("etcd", "kube-apiserver", "kube-controller-manager", "kubectl", "helm", "openssl")


class Cluster:
    def __init__(self):
        if missing := [name for name in PROGRAMS if not shutil.which(name)]:
            raise BenchError(f"not installed: {', '.join(missing)}; 'bench/kubernetes --help' lists the packages")
        self.folder = Path(tempfile.mkdtemp(prefix="levee-cluster-"))
        self.processes = {}
        # Nothing of the user's own clusters or Helm settings is passed on.
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(self.folder), "KUBECONFIG": str(self.folder / "kubeconfig")}

    def __enter__(self):
        try:
            self._start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for process in self.processes.values():
            process.kill()
            process.wait()
        shutil.rmtree(self.folder)

    def run(self, script, folder=None, text=None, fails=False):
        """Runs shell commands against this cluster. Gives their output, or their error if they are meant to fail."""
        result = self._bash(script, folder, text)
        if bool(result.returncode) != fails:
            raise BenchError(f"'{script}' ended with {result.returncode}:\n{result.stdout}{result.stderr}")
        return result.stderr if fails else result.stdout

    def get(self, namespace, what):
        return json.loads(self.run(f"kubectl -n {namespace} get {what} -o json"))

    def selected(self, namespace, labels):
        """The pods that a selector's labels match."""
        return self.get(namespace, "pods -l " + ",".join(f"{key}={value}" for key, value in labels.items()))["items"]

    def restricted_namespace(self, name):
        self.run(f"kubectl create namespace {name} && kubectl label namespace {name} pod-security.kubernetes.io/enforce=restricted")
        self.wait(f"{name} has its service account", lambda: self.get(name, "serviceaccounts")["items"])

    def wait(self, what, condition):
        deadline = time.monotonic() + 60
        while not (found := condition()):
            for name, process in self.processes.items():
                if process.poll() is not None:
                    raise BenchError(f"{name} has ended:\n{(self.folder / f'{name}.log').read_text()[-2000:]}")
            if time.monotonic() > deadline:
                raise BenchError(f"gave up waiting until {what}")
            time.sleep(0.5)
        return found

    def _bash(self, script, folder=None, text=None):
        command = ["bash", "-euo", "pipefail", "-c", script]
        return subprocess.run(
            command, cwd=folder or self.folder, env=self.environment, input=text or "", capture_output=True, text=True, timeout=120
        )

    def _spawn(self, name, flags):
        with (self.folder / f"{name}.log").open("w") as log:
            self.processes[name] = subprocess.Popen([name, *flags.split()], cwd=self.folder, env=self.environment, stdout=log, stderr=log)

    def _start(self):
        etcd, peers, port, token = f"http://127.0.0.1:{free_port()}", f"http://127.0.0.1:{free_port()}", free_port(), secrets.token_hex()
        (self.folder / "tokens").write_text(f"{token},admin,admin,system:masters\n")
        self.run("openssl genrsa -out accounts.key 2048")
        server = {"server": f"https://127.0.0.1:{port}", "certificate-authority": str(self.folder / "certs/apiserver.crt")}
        kubeconfig = {
            "apiVersion": "v1",
            "kind": "Config",
            "clusters": [{"name": "bench", "cluster": server}],
            "users": [{"name": "bench", "user": {"token": token}}],
            "contexts": [{"name": "bench", "context": {"cluster": "bench", "user": "bench"}}],
            "current-context": "bench",
        }
        (self.folder / "kubeconfig").write_text(json.dumps(kubeconfig))
        self._spawn(
            "etcd",
            f"--data-dir etcd --unsafe-no-fsync --listen-client-urls {etcd} --advertise-client-urls {etcd}"
            f" --listen-peer-urls {peers} --initial-advertise-peer-urls {peers} --initial-cluster default={peers}",
        )
        self._spawn(
            "kube-apiserver",
            f"--etcd-servers {etcd} --bind-address 127.0.0.1 --advertise-address 127.0.0.1 --secure-port {port} --cert-dir certs"
            " --endpoint-reconciler-type none --service-cluster-ip-range 10.96.0.0/24 --token-auth-file tokens"
            " --authorization-mode RBAC --service-account-issuer bench"
            " --service-account-key-file accounts.key --service-account-signing-key-file accounts.key",
        )
        self.wait("the API server is ready", lambda: self._bash("kubectl get --raw /readyz").returncode == 0)
        self._spawn(
            "kube-controller-manager",
            "--kubeconfig kubeconfig --secure-port 0 --leader-elect=false --controllers deployment,replicaset,statefulset,serviceaccount",
        )
