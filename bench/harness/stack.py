"""Servers and calls on loopback, for the scripts that check behaviour and measure nothing."""

import contextlib
import http.client
import http.server
import json
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

from .lab import BenchError

PATIENCE_SECONDS = 120


class Answer(NamedTuple):
    """The status is 0 if nothing answered, and the body then says why."""

    status: int
    headers: http.client.HTTPMessage
    body: str

    def json(self):
        return json.loads(self.body)

    @property
    def blocked(self):
        """Levee's 403 tells how long to wait, whether it is JSON or a page. The apps' own do not."""
        return self.status == 403 and "Retry-After" in self.headers


def call(port, path="/", client=None, method="GET", headers=None, body=None):
    """One request on a connection of its own. It is never retried."""
    headers = {**({"X-Forwarded-For": client} if client else {}), **(headers or {})}
    if isinstance(body, dict):
        body, headers = json.dumps(body), {"Content-Type": "application/json", **headers}
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read().decode(errors="replace"))
        except (OSError, http.client.HTTPException) as error:
            return Answer(0, http.client.HTTPMessage(), repr(error))


def until(what, condition, seconds=PATIENCE_SECONDS):
    """Gives the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise BenchError(f"waited {seconds} s for {what}")
        time.sleep(0.1)
    return value


class Process:
    def __init__(self, name, command, folder, environment):
        self.name, self.log = name, folder / f"{name}.log"
        with self.log.open("w") as log:
            self.running = subprocess.Popen(
                [str(word) for word in command],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def output(self):
        return self.log.read_text(errors="replace")

    def until(self, what, condition):
        def holds():
            if self.running.poll() is not None:
                raise BenchError(f"{self.name} has ended:\n{self.output()[-2000:]}")
            return condition()

        return until(f"{what} of {self.name}", holds)

    def await_port(self, port, path="/"):
        self.until("an answer", lambda: 200 <= call(port, path).status < 500)

    def await_output(self, pattern):
        """Gives the pattern's first group."""
        return self.until(f"'{pattern}' in the output", lambda: re.search(pattern, self.output()))[1]

    def stop(self):
        """Sends SIGTERM, as a supervisor would, and gives the exit status."""
        self.running.terminate()
        try:
            return self.running.wait(PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            raise BenchError(f"{self.name} did not stop on SIGTERM") from None

    def kill(self):
        if self.running.poll() is None:
            os.killpg(self.running.pid, signal.SIGKILL)
            self.running.wait()


class Stack:
    """The processes, ports and scratch folder of one run."""

    def __init__(self, name):
        self.folder = Path(tempfile.mkdtemp(prefix=f"levee-{name}-"))
        self.processes = []
        # Below the range of outgoing connections, which could take a port before its server binds it.
        self.ports = iter(random.sample(range(20_000, 30_000), 1000))
        java_options = "-XX:TieredStopAtLevel=1 " + os.environ.get("LEVEE_JAVA_OPTS", "")
        # A state folder of its own keeps the user's `levee` commands from finding these detectors.
        self.environment = {**os.environ, "LEVEE_JAVA_OPTS": java_options, "XDG_STATE_HOME": str(self.folder / "state")}
        self.environment.pop("LEVEE_TOKEN", None)

    def port(self):
        for port in self.ports:
            with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
                return port
        raise BenchError("no port is free")

    def cluster_options(self, name):
        """For a Redis node. By default its bus takes a port that outgoing connections use too."""
        return ["--cluster-enabled", "yes", "--cluster-config-file", f"{name}.conf", "--cluster-port", self.port()]

    def start(self, name, *command, **variables):
        self.processes.append(Process(name, command, self.folder, {**self.environment, **variables}))
        return self.processes[-1]

    def run(self, *command, check=True, cwd=None, **variables):
        """Waits for a command, and gives its standard output."""
        words = [str(word) for word in command]
        try:
            done = subprocess.run(
                words,
                cwd=cwd or self.folder,
                env={**self.environment, **variables},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                timeout=3 * PATIENCE_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise BenchError(f"'{' '.join(words)}' did not end") from None
        if check and done.returncode != 0:
            raise BenchError(f"'{' '.join(words)}' failed:\n{(done.stdout + done.stderr)[-1500:]}")
        return done.stdout

    def serve(self, handler):
        """Runs an HTTP handler in this process, and gives its port."""
        server = ThreadedServer(("127.0.0.1", 0), handler)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        return server.server_port


class ThreadedServer(http.server.ThreadingHTTPServer):
    request_queue_size = 256

    def handle_error(self, request, client_address):
        if not isinstance(sys.exc_info()[1], ConnectionError):
            super().handle_error(request, client_address)


class Up:
    """A running `levee up`."""

    def __init__(self, stack, build, name, app, *options, **variables):
        self.port, self.admin, self.console = stack.port(), stack.port(), stack.port()
        self.process = stack.start(
            name,
            *(build.levee, "up", "--upstream", f"http://127.0.0.1:{app}", "--listen", f"127.0.0.1:{self.port}"),
            *("--admin-listen", f"127.0.0.1:{self.admin}", "--console-listen", f"127.0.0.1:{self.console}"),
            *options,
            **variables,
        )
        self.token = self.process.await_output(r"#token=(\S+)")

    def api(self, method, path, body=None):
        return api(self.console, self.token, method, path, body)


def api(port, token, method, path, body=None):
    answer = call(port, "/api/v1" + path, method=method, headers={"Authorization": "Bearer " + token}, body=body)
    if not 200 <= answer.status < 300:
        raise BenchError(f"{method} /api/v1{path} gave {answer.status}: {answer.body}")
    return answer.json()


def metric(port, name, label=""):
    """The sum of the series whose labels contain the text."""
    lines = call(port, "/metrics").body.splitlines()
    return sum(float(line.split()[-1]) for line in lines if line.startswith(name + "{") and label in line)


class Shop(http.server.BaseHTTPRequestHandler):
    """Serves `/` and `/use/…`, refuses every post with 401, and has no other page."""

    protocol_version = "HTTP/1.1"

    def do_GET(self):
        if "?hold" in self.path:
            time.sleep(5)
        self.answer(200 if self.path == "/" or self.path.startswith("/use/") else 404)

    def do_POST(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.answer(401)

    def answer(self, status):
        self.send_response(status)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_):
        pass


# Paths that the shop lacks, as a scanner's word list has them.
WORDS = "/backup /old /test /dev /staging /private /internal /tmp /beta /portal /panel /manage".split()


def main(name, play, keep=False):
    """Runs `play(stack)`, ends every process, and exits. The folder is kept if it fails or returns False."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    stack = Stack(name)
    try:
        passed = play(stack) is not False
    except (BenchError, KeyboardInterrupt) as stopped:
        print(f"{name}: {str(stopped) or 'interrupted'}", file=sys.stderr)
        passed = False
    finally:
        for process in reversed(stack.processes):
            process.kill()
    if not passed:
        sys.exit(f"FAILED; the logs are in {stack.folder}")
    if keep:
        print(f"The logs are in {stack.folder}")
    else:
        shutil.rmtree(stack.folder)
    print("passed")
