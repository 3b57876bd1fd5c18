"""Verdaccio, a private npm registry, with npm and Chromium."""

import json

from ..lab import BenchError
from ..stack import call
from .common import SCANNERS, STALE_TRIES, WORDY_PACKAGES, basic, expect, guess, hostile, patiently
from .programs import node_modules, program
from .site import OLD_PASSWORD, PASSWORD, Story

# It has no uplink, so it asks no other registry.
SETTINGS = """\
storage: verdaccio-storage
auth: { htpasswd: { file: verdaccio-users } }
web: { gravatar: false }
packages:
  "@team/*": { access: $authenticated, publish: $authenticated }
  "**": { access: $all, publish: $authenticated }
log: { type: stdout, level: warn }
"""
ABSENT = "fsevents bufferutil encoding canvas sharp bcrypt sqlite3 snappy kerberos saslprep keytar fibers".split()
WEB_LOGIN = "/-/verdaccio/sec/login"
NPM_LOGIN = "/-/user/org.couchdb.user:ann"


def npm(visitor, token, *words, check=True):
    settings = visitor.home / ".npmrc"
    settings.write_text(f"//localhost:{visitor.port}/:_authToken={token}\n" if token else "")
    options = ("--registry", visitor.url, "--userconfig", settings, "--cache", visitor.home / "cache", "--no-update-notifier")
    return visitor.run("npm", *words, *options, check=check)


def write_package(folder, name, **more):
    (folder / "package.json").write_text(json.dumps({"name": name, "version": "1.0.0", **more}))


def install(visitor, token, package, absent=ABSENT):
    optional = dict.fromkeys(absent, "*")
    write_package(visitor.home, "project", dependencies={package: "*"}, optionalDependencies=optional)
    npm(visitor, token, "install")
    expect((visitor.home / "node_modules" / package).exists(), f"{package} to be installed")


def publisher(visitor):
    """npm publishes and installs with a token; 12 optional packages are missing"""
    write_package(visitor.home, "@team/tool")
    npm(visitor, visitor.app.token, "publish")
    install(visitor, visitor.app.token, "@team/tool")


def anonymous_build(visitor):
    """npm installs with no token; 12 optional packages are missing"""
    install(visitor, None, "widget")


def large_build(visitor):
    """npm installs with no token; 60 are missing, some with names like admin"""
    install(visitor, None, "widget", [*ABSENT, *WORDY_PACKAGES, *(f"library{number}" for number in range(32))])


def stale_token(visitor):
    """npm repeats a token that was withdrawn"""
    for _ in range(STALE_TRIES):
        npm(visitor, "a-token-that-was-withdrawn", "view", "@team/tool", check=False)
    expect(npm(visitor, visitor.app.token, "whoami").strip() == "ann", "a colleague to get in")


def stale_script(visitor):
    """A script repeats an old password on the web login"""
    for _ in range(STALE_TRIES):
        answer = patiently(lambda: visitor.call(WEB_LOGIN, "POST", body={"username": "ann", "password": OLD_PASSWORD}))
        expect(answer.status == 401, "Verdaccio to refuse it")


def web_user(visitor):
    """Chromium mistypes, signs in and reads a package's page"""
    steps = [("open", "/"), ("see", "widget"), ("click", "[data-testid=header--button-login]")]
    for password, outcome in (("a-typo-of-hers", "[role=alert]"), (PASSWORD, "#header--button-account")):
        steps += [("fill", "input[name=username]", "ann"), ("fill", "input[name=password]", password)]
        steps += [("click", "button[type=submit]"), ("click", outcome)]
    visitor.browse(*steps, ("open", "/-/web/detail/widget"), ("see", "npm install widget"))


def web_guesser(visitor):
    """A guesser on the web login"""
    guess(lambda password: visitor.call(WEB_LOGIN, "POST", body={"username": "ann", "password": password}))


def npm_guesser(visitor):
    """A guesser on the call that `npm login` makes"""
    guess(lambda password: visitor.call(NPM_LOGIN, "PUT", basic("ann", password), {"name": "ann", "password": password}))


def npm_body_guesser(visitor):
    """A guesser on that call, with the password in its body only"""
    guess(lambda password: visitor.call(NPM_LOGIN, "PUT", body={"name": "ann", "password": password}))


class Verdaccio:
    name = "verdaccio"
    stories = [
        *map(Story, (publisher, anonymous_build, large_build, stale_token, stale_script, web_user)),
        *hostile(web_guesser, npm_guesser, npm_body_guesser),
        *SCANNERS,
    ]

    def __init__(self, stack):
        self.port = stack.port()
        (stack.folder / "verdaccio.yaml").write_text(SETTINGS)
        command = [program("node"), node_modules() / "verdaccio/bin/verdaccio", "--config", "verdaccio.yaml"]
        stack.start("verdaccio", *command, "--listen", f"127.0.0.1:{self.port}").await_port(self.port)
        answer = call(self.port, NPM_LOGIN, None, "PUT", body={"name": "ann", "password": PASSWORD})
        if answer.status != 201:
            raise BenchError(f"Verdaccio made no account: {answer.body}")
        self.token = answer.json()["token"]

        widget = stack.folder / "widget"
        widget.mkdir()
        write_package(widget, "widget")
        (widget / ".npmrc").write_text(f"//127.0.0.1:{self.port}/:_authToken={self.token}\n")
        options = ("--registry", f"http://127.0.0.1:{self.port}", "--cache", "../npm-cache", "--no-update-notifier")
        stack.run(program("npm"), "publish", *options, cwd=widget, no_proxy="*")
