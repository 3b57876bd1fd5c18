"""The contenders. Each allows a client 1,000 requests a minute, by its X-Forwarded-For."""

import ipaddress
import subprocess
import sys

from . import load
from .lab import BenchError, Server, free_port, get, tool


class Levee(Server):
    """A sidecar as it ships: through the launcher, with headers and metrics on."""

    def __init__(self, lab, name, transport="auto", redis=None, app=None, more=""):
        port, self.admin_port = free_port(), free_port()
        self.redis = redis
        if redis:
            # A silent fall back to memory would pass for speed.
            more += f"redis: {{ url: 'redis://127.0.0.1:{redis.port}', on_failure: deny, timeout: 1s }}\n"
        self.config = lab.fill(
            "levee.yaml",
            port=port,
            admin=self.admin_port,
            app=app or lab.app.port,
            transport=transport,
            more=more,
        )
        super().__init__(lab, name, lab.proxy_core, port, [lab.options.levee, "sidecar", "--config", self.config])
        self.ready_seconds = self.wait_until(lambda: get(self.admin_port, "/readyz")[0] == 200)
        self.serving_seconds = self.wait_until(lambda: get(port)[0] == 200)

    def block(self, lab, count):
        """Writes blocks to its Redis, and waits until it enforces the last of them."""
        command = [*lab.java_program("harness/PutBlocks.java"), self.config, str(count)]
        result = subprocess.run(command, capture_output=True, text=True)
        if result.returncode:
            raise BenchError(f"the blocks could not be written:\n{result.stderr[-2000:]}")
        last = str(ipaddress.ip_address("198.18.0.0") + count - 1)
        self.wait_until(lambda: get(self.port, client=last)[0] == 403)


def _haproxy(lab, name):
    port = free_port()
    config = lab.fill("haproxy.cfg", port=port, app=lab.app.port)
    server = Server(lab, name, lab.proxy_core, port, [tool("haproxy"), "-db", "-f", config])
    server.wait_until(lambda: get(port)[0] == 200)
    return server


def _bare(lab, name):
    port = free_port()
    command = [*lab.java_program("peers/BareForwarder.java"), port, lab.app.port]
    server = Server(lab, name, lab.proxy_core, port, command)
    server.wait_until(lambda: get(port)[0] == 200)
    return server


def _nginx(template):
    return lambda lab, name: lab.nginx(name, template, lab.proxy_core, app=lab.app.port, redis=lab.redis.port)


def _levee(transport, shared):
    return lambda lab, name: Levee(lab, name, transport, lab.redis if shared else None)


NGINX = "nginx limit_req"
HAPROXY = "HAProxy stick table"
LUA = "nginx + Lua + Redis"
IN_MEMORY = {f"Levee in memory, {each}": _levee(each, False) for each in ("io_uring", "epoll")}
ON_REDIS = {f"Levee on Redis, {each}": _levee(each, True) for each in ("io_uring", "epoll")}
BARE = "Vert.x HTTP API with no rules, epoll"
ALL = {
    NGINX: _nginx("nginx.conf"),
    HAPROXY: _haproxy,
    **IN_MEMORY,
    LUA: _nginx("nginx-lua.conf"),
    **ON_REDIS,
    BARE: _bare,
}


def warm(lab, names):
    """Those of the named proxies that the user asked for. Each is started and warmed up once."""
    for name in filter(lab.wants, names):
        if name in lab.proxies:
            continue
        print(f"warming up {name}", file=sys.stderr)
        try:
            proxy = ALL[name](lab, name)
        except BenchError as error:
            if "does not offer" not in str(error):
                raise
            print(f"\nNot measured, for lack of its transport: {name}.")
            proxy = None
        else:
            load.saturate(lab, proxy, 1 if name in (NGINX, HAPROXY, LUA) else lab.options.warmup)
        lab.proxies[name] = proxy
    return [lab.proxies[name] for name in names if lab.proxies.get(name)]


def stop_all(lab):
    for proxy in filter(None, lab.proxies.values()):
        proxy.stop()
    lab.proxies.clear()
