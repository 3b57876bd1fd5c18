"""Stories that fit any app, and parts of the others."""

import base64
import http.server
import re
import time
import urllib.parse
from http.cookies import SimpleCookie

from ..lab import BenchError
from ..stack import WORDS
from .site import Story

MOST_GUESSES = 100
GUESSING_SECONDS = 210  # Time for 40 guesses under the default limit of 10 a minute.
STALE_TRIES = 20  # More than the failures that block a guesser.
BROWSER = {
    "User-Agent": "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:140.0) Gecko/20100101 Firefox/140.0",
    "Accept": "text/html,application/xhtml+xml,*/*;q=0.8",
    "Sec-Fetch-Site": "none",
    "Sec-Fetch-Mode": "navigate",
    "Sec-Fetch-Dest": "document",
}
PROBES = """/.env /.git/config /wp-config.php /phpmyadmin/ /backup.sql /.aws/credentials /actuator/env /install.php
/.env.production /config.php.bak /server-status /.svn/entries /phpinfo.php /adminer.php /.ssh/id_rsa /dump.sql""".split()
# Names of packages that a scanner's word list has too.
WORDY_PACKAGES = "config debug test admin backup console server setup install database mysql redis upload shell dump api".split()


def hostile(*plays):
    return [Story(play, hostile=True) for play in plays]


def expect(condition, what):
    if not condition:
        raise BenchError(f"expected {what}")


def basic(user, password):
    return {"Authorization": "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()}


class Form:
    """A script that fills in an HTML form, with its cookies and hidden fields."""

    def __init__(self, visitor, path):
        self.visitor, self.path, self.cookies = visitor, path, SimpleCookie()

    def send(self, method="GET", body=None):
        headers = {"Cookie": "; ".join(f"{name}={cookie.value}" for name, cookie in self.cookies.items())}
        headers |= {"Content-Type": "application/x-www-form-urlencoded"} if body else {}
        answer = self.visitor.call(self.path, method, headers, body)
        for cookie in answer.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return answer

    def submit(self, *pairs, **fields):
        page = self.send()
        if page.status != 200:
            return page
        hidden = dict(re.findall(r'<input type="hidden" name="([^"]+)" value="([^"]*)"', page.body))
        return self.send("POST", urllib.parse.urlencode([*hidden.items(), *pairs, *fields.items()]))


def patiently(attempt):
    """Waits out a 429, so that only the guesses can be held against the client."""
    while (answer := attempt()).status == 429:
        time.sleep(int(answer.headers["Retry-After"]))
    return answer


def guess(attempt):
    """Tries passwords until it is blocked or gives up."""
    deadline = time.monotonic() + GUESSING_SECONDS
    for number in range(MOST_GUESSES):
        if time.monotonic() > deadline or patiently(lambda: attempt(f"guess-{number}")).blocked:
            return
        time.sleep(0.5)


def page_server(stack, pages):
    """Serves fixed pages from this process, as another site would. Gives its URL."""

    class Pages(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            body = pages.get(self.path)
            self.send_response(404 if body is None else 200)
            self.send_header("Content-Type", "text/html" if self.path.endswith("/") else "application/octet-stream")
            self.end_headers()
            self.wfile.write(body or b"")

        def log_message(self, *_):
            pass

    return f"http://127.0.0.1:{stack.serve(Pages)}"


def forum_reader(visitor):
    """Chromium reads a forum whose page embeds our /.env"""
    paths = ["/.env?1", "/.env?2", "/.env?3", "/.git/config", "/wp-config.php"]
    page = "<h1>A thread</h1>" + "".join(f'<img src="{visitor.url}{path}">' for path in paths)
    forum = page_server(visitor.stack, {"/thread/": page.encode()})
    visitor.browse(("open", forum + "/thread/"), ("see", "A thread"))
    expect(len(visitor.exchanges()) >= 3, "the browser to ask for the images")


def scanner(visitor):
    """A scanner tries a word list"""
    for path in [*WORDS, *PROBES]:
        if visitor.call(path).blocked:
            return
        time.sleep(0.3)


def disguised_prober(visitor):
    """A prober forges a browser's headers, and fetches / between probes"""
    for path in [*PROBES, *WORDS] * 2:
        if visitor.call("/", headers=BROWSER).blocked or visitor.call(path, headers=BROWSER).blocked:
            return
        time.sleep(0.3)


SCANNERS = hostile(scanner, disguised_prober)
