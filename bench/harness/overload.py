"""Overload and the loss of a server, behind Levee, nginx and HAProxy with no tuning.

Each proxy has apps of its own. They sleep rather than compute, so all proxies run at the same time.
"""

import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from statistics import median

from . import arrivals, load
from .lab import BENCH, Server, free_port, get, tool
from .tables import alternate, middle, spread, table

CAPACITY = 200
BROWSE, CHECKOUT = "GET /items", "POST /checkout/pay"


class App(Server):
    def __init__(self, lab):
        port = free_port()
        self.tally = lab.folder / f"{port}.tally"
        super().__init__(lab, "the app", lab.load_core, port, [sys.executable, BENCH / "harness/worker_app.py", port, self.tally])
        self.wait_until(lambda: self.resize(8))

    def resize(self, workers):
        return get(self.port, f"/workers/{workers}")[0] == 200

    def unanswered(self):
        tally = self.tally.read_bytes()
        return tally.count(b"+") - tally.count(b"-")


def _levee(lab, name, ports, overload="true"):
    port, admin, servers = free_port(), free_port(), ", ".join(f"'127.0.0.1:{each}'" for each in ports)
    config = lab.fill("levee-overload.yaml", port=port, admin=admin, servers=servers, overload=overload)
    levee = Server(lab, name, lab.proxy_core, port, [lab.options.levee, "sidecar", "--config", config])
    # Its port opens before its warm-up ends, but a pod gets no traffic until it is ready.
    levee.wait_until(lambda: get(admin, "/readyz")[0] == 200)
    return _serving(levee)


def _nginx(lab, name, ports):
    return lab.nginx(name, "nginx-default.conf", lab.proxy_core, servers=" ".join(f"server 127.0.0.1:{each};" for each in ports))


def _haproxy(lab, name, ports):
    port, servers = free_port(), "\n".join(f"  server s{each} 127.0.0.1:{each}" for each in ports)
    config = lab.fill("haproxy-default.cfg", port=port, servers=servers)
    return _serving(Server(lab, name, lab.proxy_core, port, [tool("haproxy"), "-db", "-f", config]))


def _serving(proxy):
    proxy.wait_until(lambda: get(proxy.port)[0] == 200)
    return proxy


PROXIES = {"Levee": _levee, "nginx": _nginx, "HAProxy": _haproxy}


def _compare(lab, title, heads, cells, seconds, rates, servers=1, changes=()):
    """Loads a fresh proxy of each kind. `changes` are (second, function of its apps)."""
    names = [name for name in PROXIES if lab.wants(f"{title}: {name}")]
    if not names:
        return
    apps = [[App(lab) for _ in range(servers)] for _ in names]
    proxies = [PROXIES[name](lab, name, [app.port for app in own]) for name, own in zip(names, apps)]
    plan, start = list(arrivals.schedule(seconds, rates)), time.monotonic() + 0.5
    with ProcessPoolExecutor(len(names), multiprocessing.get_context("fork")) as pool:
        sending = [pool.submit(arrivals.send, proxy.port, plan, start) for proxy in proxies]
        for second, change in changes:
            time.sleep(max(0, start + second - time.monotonic()))
            for own in apps:
                change(own)
        results = [each.result() for each in sending]
    for server in proxies + sum(apps, []):
        server.stop()
    table(title, ["Proxy", *heads], ([name, *cells(each, own)] for name, each, own in zip(names, results, apps)))


def _timely(results):
    return [each for each in results if each.status == 200 and each.seconds <= 1]


def _goodput(results, since, until):
    """Requests a second that were sent in this time and answered within a second."""
    return sum(since <= each.sent < until for each in _timely(results)) / (until - since)


def _failures(results, _=None):
    seconds = sorted(each.seconds for each in results)
    return [f"{len(results):,}", f"{sum(each.status != 200 for each in results):,}", f"{seconds[int(0.99 * len(seconds))]:.2f}"]


def _three_times(results, _):
    high = [each for each in results if each.request == CHECKOUT]
    refusals = [each.seconds for each in results if each.status == 503]
    return [
        f"{_goodput(results, 0, 30) / CAPACITY:.0%}",
        f"{len(_timely(high)) / len(high):.1%}",
        f"{median(refusals):.2f}" if refusals else "",
    ]


def _followed(results, since, until, capacity):
    """The seconds after which every two seconds show 85% of the capacity answered within a second."""
    slow = [second for second in range(since, until - 1) if _goodput(results, second, second + 2) < 0.85 * capacity]
    return "never" if until - 2 in slow else str(slow[-1] + 1 - since if slow else 0)


def _halving(results, _):
    return [
        _followed(results, 10, 25, CAPACITY / 2),
        f"{_goodput(results, 10, 25) / (CAPACITY / 2):.0%}",
        _followed(results, 25, 40, CAPACITY),
        f"{_goodput(results, 25, 40) / CAPACITY:.0%}",
    ]


def _cost(lab):
    cases = {"overload off": (1, "false"), "overload on": (1, "true"), "overload on, 3 servers": (3, "true")}
    cases = {name: case for name, case in cases.items() if lab.wants(f"Cost: {name}")}
    if not cases:
        return
    apps = [lab.app, *(lab.nginx("the app", "app.conf", lab.load_core) for _ in range(2))]
    proxies = [_levee(lab, name, [app.port for app in apps[:count]], overload) for name, (count, overload) in cases.items()]
    for proxy in proxies:
        load.saturate(lab, proxy, lab.options.warmup)
    results = alternate(lab, proxies, lambda proxy: load.saturate(lab, proxy, lab.options.seconds))
    for server in proxies + apps[1:]:
        server.stop()
    rows = ([name, spread(rounds), f"{middle(rounds).cpu_micros:.1f}"] for name, rounds in results.items())
    table("Cost", ["Levee", "Requests/s", "CPU µs"], rows)


def overload(lab):
    """an app of 200 requests a second that is offered too much, or loses workers or a server"""
    counts = ["Requests", "Not answered 200", "p99 s"]
    _compare(
        lab,
        "Three times capacity",
        ["Of capacity, within 1 s", "Of high, within 1 s", "Median s to a 503"],
        _three_times,
        30,
        {BROWSE: 2.85 * CAPACITY, CHECKOUT: 0.15 * CAPACITY},
    )
    _compare(lab, "Three quarters of capacity", counts, _failures, 20, {BROWSE: 0.75 * CAPACITY})
    # One in ten is slow, so 8 workers serve 39 a second.
    mix = 0.75 * 8 / (0.9 * 0.005 + 0.1 * 2)
    rates = {"GET /items?ms=5": 0.9 * mix, "GET /report?ms=2000": 0.1 * mix}
    _compare(lab, "Three quarters, of 5 ms and 2 s endpoints", counts, _failures, 40, rates)
    _compare(
        lab,
        "Capacity halves and returns",
        ["Followed down after s", "Of half capacity", "Followed up after s", "Of full capacity"],
        _halving,
        40,
        {BROWSE: 1.5 * CAPACITY},
        changes=[(10, lambda apps: apps[0].resize(4)), (25, lambda apps: apps[0].resize(8))],
    )
    _compare(
        lab,
        "One of three servers is killed",
        [*counts, "Held by that server"],
        lambda results, apps: [*_failures(results), str(apps[0].unanswered())],
        12,
        {"POST /orders": 1.5 * CAPACITY},
        servers=3,
        changes=[(6, lambda apps: apps[0].stop())],
    )
    _cost(lab)
