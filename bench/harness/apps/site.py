"""An app behind `levee up`, and the people who visit it.

Each visitor has a port of its own on an nginx in front of Levee, which names the visitor's address
in X-Forwarded-For and logs the exchange. So any real client can come from a public-looking address.
"""

import ipaddress
import itertools
import json
import os
from pathlib import Path
from typing import Callable, NamedTuple

from ..stack import Up, call, metric
from .programs import node_modules, program

PASSWORD = "the-right-Passw0rd"
OLD_PASSWORD = "last-years-Passw0rd"

NGINX = """\
daemon off; master_process off; pid {name}.pid; error_log stderr;
events {{}}
http {{
  client_body_temp_path {name}.tmp; proxy_temp_path {name}.tmp;
  fastcgi_temp_path {name}.tmp; uwsgi_temp_path {name}.tmp; scgi_temp_path {name}.tmp;
  map $http_authorization $scheme_offered {{ "~^(\\w+)" $1; }}
  map $upstream_http_set_cookie $cookie_set {{ "~^([^=]+)" $1; }}
  log_format exchange escape=json '{{"time":$msec,"method":"$request_method","target":"$request_uri",'
    '"agent":"$http_user_agent","accept":"$http_accept","sent":"$content_type","authorization":"$scheme_offered",'
    '"fetch":"$http_sec_fetch_site $http_sec_fetch_mode $http_sec_fetch_dest","referer":"$http_referer",'
    '"status":$status,"location":"$upstream_http_location","type":"$upstream_http_content_type",'
    '"set_cookie":"$cookie_set","retry_after":"$upstream_http_retry_after","bytes":$body_bytes_sent}}';
  client_max_body_size 0; proxy_http_version 1.1; proxy_buffering off; proxy_request_buffering off;
  proxy_buffer_size 32k; proxy_buffers 4 32k;
{servers}}}
"""
SERVER = """\
  server {{
    listen 127.0.0.1:{port}; access_log {log} exchange;
    proxy_set_header Host $http_host; proxy_set_header X-Forwarded-For {address};
    location / {{ proxy_pass http://127.0.0.1:{levee}; }}
  }}
"""

# The range for benchmarks. Each visitor has a /24, so that one's block is not another's.
ADDRESSES = (f"198.18.{n}.7" for n in itertools.count(1))


class Story(NamedTuple):
    """What one visitor does. The function's docstring is its title."""

    play: Callable
    hostile: bool = False


class Visitor:
    def __init__(self, stack, app, story):
        self.stack, self.app, self.story = stack, app, story
        self.address, self.port = next(ADDRESSES), stack.port()
        self.url = f"http://localhost:{self.port}"
        self.home = stack.folder / f"{app.name}-{story.play.__name__}"
        self.home.mkdir()
        self.log = self.home.with_suffix(".jsonl")

    def run(self, name, *words, check=True, cwd=None):
        """Runs a real client, which has no settings of this machine's user."""
        home = str(self.home)
        variables = {"HOME": home, "XDG_CONFIG_HOME": home, "XDG_CACHE_HOME": home, "GIT_TERMINAL_PROMPT": "0"}
        return self.stack.run(program(name), *words, check=check, cwd=cwd or self.home, no_proxy="*", **variables)

    def browse(self, *steps, **options):
        """Has Chromium take the steps that browse.mjs knows."""
        plan = {"modules": str(node_modules()), "chromium": program("chromium"), "url": self.url, "steps": steps, **options}
        self.run("node", Path(__file__).with_name("browse.mjs"), json.dumps(plan))

    def call(self, path, method="GET", headers=None, body=None):
        return call(self.port, path, None, method, {"Host": f"localhost:{self.port}", **(headers or {})}, body)

    def exchanges(self):
        return [json.loads(line) for line in self.log.read_text().splitlines()]


class Site:
    def __init__(self, stack, build, app, stories):
        self.app = app
        self.up = Up(stack, build, f"{app.name}-levee", app.port, "--data", f"{app.name}-levee")
        self.trust_the_hop(stack.folder / f"{app.name}-levee/levee.yaml")
        self.visitors = [Visitor(stack, app, story) for story in stories]
        servers = "".join(SERVER.format(levee=self.up.port, **vars(visitor)) for visitor in self.visitors)
        config = stack.folder / f"{app.name}-hop.conf"
        config.write_text(NGINX.format(name=f"{app.name}-hop", servers=servers))
        hop = stack.start(f"{app.name}-hop", program("nginx"), "-p", stack.folder, "-c", config, "-e", "stderr")
        hop.until("the ports", (stack.folder / f"{app.name}-hop.pid").exists)

    def trust_the_hop(self, config):
        """Adds the line that the default config tells a user behind a proxy to add, and the app's own tier."""
        text = config.read_text().replace("\ntiers:\n", "\ntiers:\n" + getattr(self.app, "tier", ""))
        edited = config.with_suffix(".new")
        edited.write_text(text + "\nclients: { trusted_proxies: [127.0.0.1] }\n")
        os.replace(edited, config)
        for port in (self.up.admin, self.up.console):
            self.up.process.until("the reload", lambda: metric(port, "levee_config_reloads_total") > 0)

    def blocks_on(self, visitor):
        """The scenarios that blocked the visitor at any time."""

        def covers(target):
            return target[0].isdigit() and ipaddress.ip_address(visitor.address) in ipaddress.ip_network(target)

        records = self.up.api("GET", "/attacks?limit=10000")["attacks"]
        blocks = (record for record in records if record["action"] == "block" and record.get("enforced"))
        return sorted({block["scenario"] for block in blocks if covers(block["target"])})
