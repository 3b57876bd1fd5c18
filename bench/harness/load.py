"""Two ways to load a proxy: as fast as it answers, and at a fixed rate."""

import collections
import gc
import re
import select
import socket
import subprocess
import time

from .lab import BENCH, BenchError, tool

CONNECTIONS = 64
CLIENTS = 10_000

Round = collections.namedtuple("Round", "requests per_second cpu_micros redis_micros redis_calls busy")

# Each round takes up the clients where the last one on that port left off.
_sent = collections.Counter()


def saturate(lab, proxy, seconds, clients=CLIENTS, paths=1, refused=False, headers=(), folder="items"):
    """Runs wrk. Fails unless every request is admitted, or with `refused` nearly none.

    The folder "flood" allows each client one request a minute.
    """
    redis = getattr(proxy, "redis", None) or lab.redis
    calls = redis.script_calls()
    cpu, redis_cpu = proxy.cpu_seconds(), redis.cpu_seconds()
    command = [tool("wrk"), "-t1", f"-c{CONNECTIONS}", f"-d{seconds}", "--timeout", "10", "-s", BENCH / "harness/clients.lua"]
    command += [f"http://127.0.0.1:{proxy.port}", "--", clients, paths, _sent[proxy.port], "".join(f"{line}\r\n" for line in headers), folder]
    output = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    cpu, redis_cpu = proxy.cpu_seconds() - cpu, redis.cpu_seconds() - redis_cpu
    summary = re.search(r"^summary (\d+) (\d+) (\d+) (\d+)$", output.stdout, re.MULTILINE)
    if summary is None:
        raise BenchError(f"wrk failed on {proxy.name}: {output.stdout}{output.stderr}")
    requests, micros, not_ok, broken = map(int, summary.groups())
    _sent[proxy.port] += requests
    if broken or not requests or (requests - not_ok > 2000 + (clients if folder == "flood" else 0) if refused else not_ok):
        raise BenchError(
            f"{proxy.name} refused {not_ok} of {requests} requests and broke {broken} connections, "
            f"which is not what was to be measured:\n{proxy.log.read_text()[-2000:]}"
        )
    return Round(
        requests,
        requests * 1e6 / micros,
        cpu * 1e6 / requests,
        redis_cpu * 1e6 / requests,
        (redis.script_calls() - calls) / requests,
        cpu * 1e6 / micros,
    )


def percentile(ordered, share):
    return ordered[min(int(len(ordered) * share), len(ordered) - 1)]


def paced(proxy, seconds, rate):
    """Sorted latencies in milliseconds. wrk cannot hold a rate.

    Each runs from when its request was due, so a stall counts against all that it delayed.
    """
    sockets = [socket.create_connection(("127.0.0.1", proxy.port)) for _ in range(CONNECTIONS)]
    request = b"GET /items/0 HTTP/1.1\r\nHost: bench\r\nX-Forwarded-For: 240.0.%d.%d\r\n\r\n"
    free, due, latencies = collections.deque(sockets), {}, []
    total, sent = seconds * rate, 0
    gc.disable()
    try:
        start = time.perf_counter()
        while len(latencies) < total:
            while free and sent < total and start + sent / rate <= time.perf_counter():
                connection = free.popleft()
                due[connection] = start + sent / rate
                connection.send(request % divmod(sent % CLIENTS, 256))
                sent += 1
            can_send = free and sent < total
            wait = max(0, start + sent / rate - time.perf_counter()) if can_send else 10
            answered = select.select(list(due), [], [], wait)[0]
            if not answered and not can_send:
                raise BenchError(f"{proxy.name} stopped answering")
            for connection in answered:
                response = connection.recv(4096)
                if not response or (response.startswith(b"HTTP") and response[9:12] != b"200"):
                    raise BenchError(f"{proxy.name} answered {response[:200]}")
                if response.endswith(b"ok\n"):
                    latencies.append((time.perf_counter() - due.pop(connection)) * 1000)
                    free.append(connection)
    finally:
        gc.enable()
        for connection in sockets:
            connection.close()
    return sorted(latencies)
