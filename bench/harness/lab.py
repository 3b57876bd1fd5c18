"""The processes of a run: where they are pinned, what they use, and that they end."""

import http.client
import os
import re
import resource
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

BENCH = Path(__file__).resolve().parent.parent


class BenchError(Exception):
    """The run cannot go on, or its figures would be wrong."""


def tool(name):
    path = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin")
    if path is None:
        raise BenchError(f"{name} is not installed; 'bench/run --help' lists the packages")
    return path


def java():
    return os.environ["JAVA_HOME"] + "/bin/java" if os.environ.get("JAVA_HOME") else tool("java")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def get(port, path="/", client="192.0.2.1"):
    """The status and body, or status 0 if nothing answers."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=10)
    try:
        connection.request("GET", path, headers={"X-Forwarded-For": client})
        response = connection.getresponse()
        return response.status, response.read().decode()
    except OSError:
        return 0, ""
    finally:
        connection.close()


class Server:
    """One process, pinned to one core."""

    def __init__(self, lab, name, core, port, command):
        self.name = name
        self.port = port
        self.log = lab.folder / f"{port}.log"
        self.started = time.monotonic()
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [tool("taskset"), "-c", str(core), *map(str, command)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        lab.servers.append(self)

    def wait_until(self, ready):
        """Gives the seconds since the start."""
        deadline = time.monotonic() + 60
        while not ready():
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise BenchError(f"{self.name} did not become ready:\n{self.log.read_text()[-2000:]}")
            time.sleep(0.005)
        return time.monotonic() - self.started

    def cpu_seconds(self):
        """User and system time of all threads, the compiler's and the collector's included."""
        fields = self._proc("stat").rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def megabytes(self, field="VmRSS"):
        return int(re.search(field + r":\s*(\d+)", self._proc("status"))[1]) * 1024 / 1e6

    def _proc(self, name):
        if self.process.poll() is not None:
            raise BenchError(f"{self.name} has ended:\n{self.log.read_text()[-2000:]}")
        return Path(f"/proc/{self.process.pid}/{name}").read_text()

    def stop(self):
        self.process.kill()
        self.process.wait()


class Redis(Server):
    def __init__(self, lab):
        port = free_port()
        command = [tool("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", lab.folder]
        super().__init__(lab, "Redis", lab.load_core, port, command)
        self.wait_until(lambda: self.ask("ping") == "PONG")

    def ask(self, *words):
        command = [tool("redis-cli"), "-p", str(self.port), *words]
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()

    def script_calls(self):
        return sum(map(int, re.findall(r"cmdstat_eval\w*:calls=(\d+)", self.ask("info", "commandstats"))))


class Kafka(Server):
    def __init__(self, lab):
        port = free_port()
        libraries = lab.options.levee.resolve().parent.parent / "lib/*"
        # The optimising compiler would take the core that the broker shares with the load.
        command = [java(), "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Xmx512m", "-cp", libraries]
        super().__init__(lab, "Kafka", lab.load_core, port, [*command, BENCH / "harness/Broker.java", lab.folder / f"{port}", port])
        self.wait_until(lambda: "the topic is ready" in self.log.read_text())


class Lab:
    """The proxy under test has one core. The load, the app, Redis and Kafka share another."""

    def __init__(self, options):
        cores = sorted(os.sched_getaffinity(0))
        if len(cores) < 2:
            raise BenchError("two cores are needed")
        self.options = options
        self.proxy_core, self.load_core = cores[-1], cores[0]
        self.servers = []
        self.proxies = {}
        self.folder = Path(tempfile.mkdtemp(prefix="levee-bench-"))
        os.sched_setaffinity(0, {self.load_core})
        most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))

    def __enter__(self):
        try:
            self.app = self.nginx("No proxy", "app.conf", self.load_core)
            self.redis = Redis(self)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for server in self.servers:
            server.stop()
        shutil.rmtree(self.folder)

    def wants(self, name):
        return re.search(self.options.only, name, re.IGNORECASE) is not None

    def java_program(self, source):
        """The command that runs a Java file of this folder on the sidecar's libraries."""
        jar = next((self.options.levee.resolve().parent.parent / "lib").glob("levee-sidecar-*.jar"))
        return [java(), "-XX:+UseSerialGC", "-Xmn16m", "-cp", jar, BENCH / source]

    def fill(self, template, **values):
        """Copies a file of peers/ with each @name@ replaced."""
        text = (BENCH / "peers" / template).read_text()
        path = self.folder / f"{values['port']}-{template}"
        path.write_text(re.sub(r"@(\w+)@", lambda name: str(values[name[1]]), text))
        return path

    def nginx(self, name, template, core, **values):
        port = free_port()
        common = self.fill("nginx-common.conf", port=port)
        config = self.fill(template, port=port, common=common, **values)
        settings = f"daemon off; master_process off; pid {port}.pid; error_log stderr crit;"
        command = [tool("nginx"), "-p", self.folder, "-e", "stderr", "-c", config, "-g", settings]
        server = Server(self, name, core, port, command)
        server.wait_until(lambda: get(port)[0] == 200)
        return server

    def description(self):
        def version(*command):
            output = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout
            return re.search(r"\d+\.\d+\.\d+", output)[0]

        model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        return (
            f"{model[1] if model else os.uname().machine}, {os.cpu_count()} cores, "
            f"Linux {os.uname().release.split('-')[0]}, Java {version(java(), '--version')}, "
            f"nginx {version(tool('nginx'), '-v')}, HAProxy {version(tool('haproxy'), '-v')}, "
            f"Redis {version(tool('redis-server'), '--version')}. "
            f"Medians of {self.options.rounds} rounds of {self.options.seconds} s."
        )
