"""One sidecar as a pod runs it, from its start to a flood, with its peers in the same rounds."""

import re
from statistics import median

from . import load, proxies
from .lab import BenchError, Kafka, get
from .proxies import HAPROXY, LUA, NGINX, Levee
from .tables import alternate, middle, ratio, spread, table

FIRST_SECONDS = 10
FLOOD_TIER = "tiers: [{ name: flood, match: /flood/**, limits: [1/1m per ip] }]\n"


def deployed(lab):
    """Redis and Kafka on, epoll: the first seconds, throughput, latency, a flood and memory"""
    kafka = Kafka(lab)
    nginx, haproxy, lua = (proxies.ALL[name](lab, name) for name in (NGINX, HAPROXY, LUA))
    more = f"{FLOOD_TIER}kafka: {{ bootstrap: '127.0.0.1:{kafka.port}' }}\n"
    levee = Levee(lab, "Levee", "epoll", lab.redis, more=more)
    memory = {"Ready": levee.megabytes()}
    first_seconds(lab, levee)
    throughput(lab, levee, lua, haproxy, nginx)
    memory["After the throughput rounds"] = levee.megabytes()
    latency(lab, levee, lua)
    flood(lab, levee, nginx)
    memory["After the flood"] = levee.megabytes()
    memory["Peak"] = levee.megabytes("VmHWM")
    table("Memory", ["When", "Resident MB"], ([when, f"{size:.0f}"] for when, size in memory.items()))
    for server in levee, lua, haproxy, nginx, kafka:
        server.stop()


def first_seconds(lab, levee):
    latencies = load.paced(levee, FIRST_SECONDS, lab.options.rate)
    row = [f"{levee.ready_seconds:.1f}", *(f"{load.percentile(latencies, share):.2f}" for share in (0.5, 0.99, 1))]
    title = f"The first {FIRST_SECONDS} s after /readyz, at {lab.options.rate:,} requests a second"
    table(title, ["Start to ready s", "p50 ms", "p99 ms", "Slowest ms"], [row])


def throughput(lab, levee, lua, *unshared):
    servers = [levee, lua, *unshared]
    for server in servers:
        load.saturate(lab, server, lab.options.warmup if server is levee else 1)
    results = alternate(lab, servers, lambda proxy: load.saturate(lab, proxy, lab.options.seconds))

    def row(proxy):
        usual = middle(results[proxy.name])
        redis = [f"{usual.redis_micros:.1f}", f"{usual.redis_calls:.2f}"] if proxy in (levee, lua) else ["", ""]
        against = "" if proxy is levee else rate_ratio(results, levee, proxy)
        return [proxy.name, spread(results[proxy.name]), against, f"{usual.cpu_micros:.1f}", f"{usual.busy:.0%}", *redis]

    heads = ["Proxy", "Requests/s", "Levee against it", "CPU µs", "Core busy", "Redis CPU µs", "Redis calls"]
    table("Throughput", heads, map(row, servers))


def latency(lab, levee, lua):
    def measure(proxy):
        cpu = proxy.cpu_seconds()
        latencies = load.paced(proxy, lab.options.seconds, lab.options.rate)
        cpu_micros = (proxy.cpu_seconds() - cpu) * 1e6 / len(latencies)
        return load.percentile(latencies, 0.5), load.percentile(latencies, 0.99), cpu_micros

    # A light load takes other branches than a full one, so a JVM compiles again when it meets it.
    measure(levee)
    results = alternate(lab, [levee, lua], measure)

    def row(name):
        p50, p99, cpu_micros = map(median, zip(*results[name]))
        against = "" if name == levee.name else ratio(*([each[1] for each in results[one]] for one in (levee.name, name)))
        return [name, f"{p50:.2f}", f"{p99:.2f}", against, f"{cpu_micros:.0f}"]

    heads = ["Proxy", "p50 ms", "p99 ms", "Levee's p99 against it", "CPU µs"]
    table(f"Latency at {lab.options.rate:,} requests a second", heads, map(row, results))


def flood(lab, levee, nginx):
    def measure(proxy, seconds=lab.options.seconds):
        return load.saturate(lab, proxy, seconds, refused=True, folder="flood")

    measure(levee, lab.options.warmup)
    measure(nginx, 1)
    sent = metric(levee, "levee_events_sent_total")
    results = alternate(lab, [levee, nginx], measure)
    sent = metric(levee, "levee_events_sent_total") - sent
    if not sent:
        raise BenchError(f"the flood's events did not reach Kafka:\n{levee.log.read_text()[-2000:]}")

    def row(proxy):
        rounds = results[proxy.name]
        usual = middle(rounds)
        cells = [proxy.name, spread(rounds), f"{usual.cpu_micros:.1f}", f"{usual.busy:.0%}"]
        if proxy is nginx:
            return [*cells, rate_ratio(results, levee, nginx), "", ""]
        return [*cells, "", f"{usual.redis_micros:.2f}", f"{sent / sum(each.requests for each in rounds):.3f}"]

    heads = ["Proxy", "Refusals/s", "CPU µs", "Core busy", "Levee against it", "Redis CPU µs", "Events"]
    table(f"A flood from {load.CLIENTS:,} addresses", heads, map(row, [levee, nginx]))
    print(f"\nEvents dropped: {metric(levee, 'levee_events_dropped_total'):,.0f}", flush=True)


def rate_ratio(results, levee, peer):
    return ratio(*([each.per_second for each in results[proxy.name]] for proxy in (levee, peer)))


def metric(levee, name):
    return float(re.search(rf"^{name}\S* (\S+)$", get(levee.admin_port, "/metrics")[1], re.MULTILINE)[1])
