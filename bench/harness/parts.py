"""What is measured. Each part prints its tables."""

import collections
import contextlib
import socket
import time
from statistics import median

from . import load, proxies, transfer
from .deployed import deployed
from .lab import BenchError, Redis
from .overload import overload
from .proxies import HAPROXY, LUA, NGINX, ON_REDIS, Levee
from .tables import alternate, middle, spread, table


def ratio(results, name, rivals):
    rates = [middle(results[rival]).per_second for rival in rivals if rival in results]
    return f"{middle(results[name]).per_second / max(rates):.2f}×" if rates and name.startswith("Levee") else ""


def throughput(lab):
    """requests a second, CPU and memory, with every request admitted"""
    servers = proxies.warm(lab, proxies.ALL)
    results = alternate(lab, servers, lambda proxy: load.saturate(lab, proxy, lab.options.seconds))

    def row(proxy):
        usual, shared = middle(results[proxy.name]), "Redis" in proxy.name
        return [
            proxy.name,
            spread(results[proxy.name]),
            ratio(results, proxy.name, [LUA] if shared else [NGINX, HAPROXY]),
            f"{usual.cpu_micros:.1f}",
            f"{usual.busy:.0%}",
            f"{usual.redis_micros:.1f}" if shared else "",
            f"{usual.redis_calls:.2f}" if shared else "",
            # The bare forwarder is run from its source, so it holds a compiler too.
            "" if proxy.name == proxies.BARE else f"{proxy.megabytes():.0f} ({proxy.megabytes('VmHWM'):.0f})",
        ]

    heads = ["Proxy", "Requests/s", "Against rival", "CPU µs", "Core busy", "Redis CPU µs", "Redis calls", "Resident MB (peak)"]
    table("Throughput", heads, map(row, servers))


def latency(lab):
    """the median and p99 at a fixed rate"""
    servers = [lab.app, *proxies.warm(lab, proxies.ALL)]
    # A light load takes other branches than a full one, so a JVM compiles again when it first meets it.
    for server in servers:
        load.paced(server, max(1, lab.options.warmup // 2), lab.options.rate)
    results = alternate(lab, servers, lambda proxy: load.paced(proxy, lab.options.seconds, lab.options.rate))
    rows = (
        [name, *(f"{median(load.percentile(each, share) for each in rounds):.2f}" for share in (0.5, 0.99))]
        for name, rounds in results.items()
    )
    table(f"Latency at {lab.options.rate:,} requests a second", ["Proxy", "p50 ms", "p99 ms"], rows)


def flood(lab):
    """refusing one client that is far past its limit"""
    servers = proxies.warm(lab, [NGINX, HAPROXY, *ON_REDIS])

    def measure(proxy, seconds=lab.options.seconds):
        return load.saturate(lab, proxy, seconds, clients=1, refused=True)

    for proxy in servers:
        measure(proxy, max(1, lab.options.warmup // 2) if isinstance(proxy, Levee) else 1)
    results = alternate(lab, servers, measure)
    rows = (
        [
            name,
            spread(rounds),
            ratio(results, name, [NGINX]),
            f"{middle(rounds).cpu_micros:.1f}",
            f"{middle(rounds).busy:.0%}",
            f"{middle(rounds).redis_calls:.5f}" if name in ON_REDIS else "",
        ]
        for name, rounds in results.items()
    )
    table("Flood", ["Proxy", "Refusals/s", "Against nginx", "CPU µs", "Core busy", "Redis calls"], rows)


CHALLENGE_RULES = """\
  - { rate: 1/1h, per: global, when: { header: { X-Case: limit } } }
  - { rate: 1/1h, per: global, when: { header: { X-Case: crowd } }, action: challenge }
filters:
  - { match: { header: { X-Case: filter } } }
  - { match: { header: { X-Case: guarded } }, action: challenge }
"""


def challenge(lab):
    """challenging a flood from many addresses, against refusing it"""
    proxies.stop_all(lab)
    levee = Levee(lab, "Levee", more=CHALLENGE_RULES)
    browser = ["Accept: text/html", "Upgrade-Insecure-Requests: 1"]
    Case = collections.namedtuple("Case", "name headers plain")
    filtered = Case("A filter refuses", ["X-Case: filter"], None)
    limited = Case("A limit refuses", ["X-Case: limit"], None)
    cases = [
        filtered,
        Case("A filter challenges a program", ["X-Case: guarded"], filtered),
        Case("A filter challenges a browser", ["X-Case: guarded", *browser], filtered),
        limited,
        Case("A limit challenges a browser", ["X-Case: crowd", *browser], limited),
    ]

    def measure(case, seconds=lab.options.seconds):
        return load.saturate(lab, levee, seconds, refused=True, headers=case.headers)

    alternate(lab, cases, lambda case: measure(case, max(1, lab.options.warmup // 10)), rounds=3)
    results = alternate(lab, cases, measure)
    levee.stop()

    def row(case):
        cpu = middle(results[case.name]).cpu_micros
        against = f"{cpu / middle(results[case.plain.name]).cpu_micros:.2f}×" if case.plain else ""
        return [case.name, spread(results[case.name]), f"{cpu:.1f}", against]

    table("Challenges", ["Answer", "Answers/s", "CPU µs", "Against the refusal"], map(row, cases))


def start(lab):
    """seconds from the launcher to /readyz, and to the first response"""
    proxies.stop_all(lab)

    def row(name, redis):
        runs = []
        for _ in range(lab.options.rounds):
            runs.append(Levee(lab, name, redis=redis))
            runs[-1].stop()
        return [name, f"{median(run.ready_seconds for run in runs):.2f}", f"{median(run.serving_seconds for run in runs):.2f}"]

    cases = {"In memory": None, "On Redis": lab.redis}
    rows = (row(name, redis) for name, redis in cases.items() if lab.wants(name))
    table("Start", ["Levee", "Ready s", "First response s"], rows)


def bodies(lab):
    """memory while bodies of 1 GB go up and come down"""
    app = transfer.start_app()

    def row(transport):
        levee = Levee(lab, transport, transport, app=app.server_port)
        peaks = [levee.megabytes("VmHWM")]
        for _ in range(6):
            cpu = levee.cpu_seconds()
            transfer.both_ways(levee)
            peaks.append(levee.megabytes("VmHWM"))
        cpu = levee.cpu_seconds() - cpu
        levee.stop()
        return [transport, *(f"{peak:.0f}" for peak in (*peaks[:2], peaks[3], peaks[6])), f"{cpu / 2:.2f}"]

    heads = ["Transport", "Peak MB at start", "After 1 GB each way", "After 3", "After 6", "CPU s a GB"]
    table("Large bodies", heads, map(row, filter(lab.wants, ("io_uring", "epoll"))))
    app.shutdown()


def connections(lab):
    """memory for clients that are idle, and for clients that do not read"""
    app = transfer.start_app()

    def row(name, count, request, port):
        levee = Levee(lab, name, app=port)
        before = levee.megabytes()
        with contextlib.ExitStack() as clients:
            for number in range(count):
                client = clients.enter_context(socket.create_connection(("127.0.0.1", levee.port), 10))
                client.sendall(request % number)
                if client.recv(12) != b"HTTP/1.1 200":
                    raise BenchError(f"{name}: a request was refused")
            time.sleep(2)
            after = levee.megabytes()
        levee.stop()
        return [f"{count:,} {name}", f"{before:.0f}", f"{after:.0f}"]

    head = b" HTTP/1.1\r\nHost: bench\r\nX-Forwarded-For: 2001:db8:%x::1\r\n\r\n"
    cases = [("idle connections", 5000, b"GET /" + head, lab.app.port), ("stalled downloads", 200, b"GET /large" + head, app.server_port)]
    table("Connections", ["Clients", "Resident MB before", "With them"], (row(*case) for case in cases if lab.wants(case[0])))
    app.shutdown()


def growth(lab):
    """CPU and memory with ten times the clients, tiers and blocks"""
    proxies.stop_all(lab)
    # The rows run one after another, so each is set against nginx as it runs at that time.
    yardstick = proxies.ALL[NGINX](lab, NGINX)

    def row(name, clients=load.CLIENTS, tiers=0, blocks=0, shared=False, more="", warmup=0):
        redis = Redis(lab) if shared or blocks else None
        rules = "".join(f"  - {{ name: t{n}, match: GET /items/{n}, limits: [1000/1m per ip] }}\n" for n in range(tiers))
        levee = Levee(lab, name, redis=redis, more="tiers:\n" + rules if tiers else more)
        if blocks:
            levee.block(lab, blocks)

        def measure(proxy, seconds=lab.options.seconds):
            return load.saturate(lab, proxy, seconds, clients if proxy is levee else load.CLIENTS, max(1, tiers))

        seen = measure(levee, max(warmup, lab.options.warmup)).requests
        while seen < clients:
            seen += measure(levee).requests
        results = alternate(lab, [levee, yardstick], measure, min(3, lab.options.rounds))
        usual = middle(results[name])
        cells = [name, f"{usual.cpu_micros:.1f}", f"{usual.cpu_micros / middle(results[NGINX]).cpu_micros:.2f}×"]
        cells.append(f"{levee.megabytes():.0f}")
        cells += [f"{usual.redis_micros:.1f}", f"{redis.megabytes():.0f}"] if redis else ["", ""]
        for server in filter(None, (levee, redis)):
            server.stop()
        return cells

    cases = {
        "100,000 clients in memory": {"clients": 100_000},
        "1,000,000 clients in memory, at the default cap": {"clients": 1_000_000},
        "1,000,000 clients in memory, all kept": {"clients": 1_000_000, "more": "memory: { max_subjects: 2000000 }\n"},
        "10,000 clients on Redis, busy for a whole window": {"shared": True, "warmup": 60},
        **{f"{count:,} clients on Redis": {"clients": count, "shared": True} for count in (100_000, 1_000_000)},
        **{f"{count:,} tiers, in memory": {"tiers": count} for count in (100, 1000)},
        **{f"{count:,} blocks, on Redis": {"blocks": count} for count in (10_000, 100_000)},
    }
    rows = (row(name, **case) for name, case in cases.items() if lab.wants(name))
    table("Growth", ["State", "CPU µs", "Of nginx's", "Resident MB", "Redis CPU µs", "Redis MB"], rows)


ALL = {part.__name__: part for part in (deployed, throughput, latency, flood, challenge, start, bodies, connections, growth, overload)}
