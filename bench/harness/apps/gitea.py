"""Gitea, with git, curl, pip and Chromium."""

import base64
import hashlib
import io
import itertools
import os
import shutil
import zipfile

from ..lab import BenchError
from ..stack import call
from .common import SCANNERS, STALE_TRIES, WORDY_PACKAGES, Form, basic, expect, forum_reader, guess, hostile, page_server, patiently
from .programs import program
from .site import OLD_PASSWORD, PASSWORD, Story

SETTINGS = """\
WORK_PATH = {home}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = {port}
ROOT_URL = http://localhost:{port}/
PUBLIC_URL_DETECTION = auto
DISABLE_SSH = true
OFFLINE_MODE = true
[database]
DB_TYPE = sqlite3
[security]
INSTALL_LOCK = true
PASSWORD_HASH_ALGO = pbkdf2_v1
[cron.update_checker]
ENABLED = false
[log]
LEVEL = Warn
"""
DOT_FILES = [".env.example", ".npmrc", ".docker/config.json", ".htaccess", ".aws/config", ".gitignore"]
DEPENDENCIES = "requests idna certifi urllib3 click jinja2 markupsafe flask werkzeug blinker six attrs".split()


def wheel(name, needs=()):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as files:
        facts = [f"Name: {name}", "Version: 1.0", *(f"Requires-Dist: {other}" for other in needs)]
        files.writestr(f"{name}-1.0.dist-info/METADATA", "\n".join(["Metadata-Version: 2.1", *facts, ""]))
        files.writestr(f"{name}-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        files.writestr(f"{name}-1.0.dist-info/RECORD", "")
    return f"{name}-1.0-py3-none-any.whl", content.getvalue()


def remote(visitor, repository, password=PASSWORD):
    return f"http://ann:{password}@localhost:{visitor.port}/ann/{repository}.git"


def read_dot_files():
    for name in DOT_FILES:
        for view in ("src", "raw"):
            yield from [("open", f"/ann/public/{view}/branch/main/{name}"), ("see", f"the text of {name}")]


def reader(visitor):
    """Chromium opens a repository's dot files, signed out"""
    visitor.browse(("open", "/"), ("open", "/explore/repos"), ("open", "/ann/public"), *read_dot_files())


def member(visitor):
    """Chromium mistypes twice, signs in and opens the dot files"""
    steps = [("open", "/user/login")]
    for password in ("a-typo", "another-typo", PASSWORD):
        steps += [("fill", "#user_name", "ann"), ("fill", "#password", password), ("submit", "#password")]
    visitor.browse(*steps, ("open", "/ann/private"), ("see", "README.md"), *read_dot_files())


def work_on(visitor, repository):
    visitor.run("git", "clone", remote(visitor, repository), "work")
    git = ("git", "-C", "work", "-c", "user.name=Ann", "-c", "user.email=ann@example.com")
    visitor.run(*git, "commit", "--allow-empty", "-m", "A change")
    visitor.run(*git, "push", "origin", "HEAD:topic")
    for _ in range(STALE_TRIES):
        visitor.run(*git, "fetch")
    expect(sum(each["status"] == 401 for each in visitor.exchanges()) > STALE_TRIES, "a 401 before each fetch")


def git_user(visitor):
    """git clones, pushes and fetches: 401, then 200"""
    work_on(visitor, "private")


def git_on_login_tier(visitor):
    """git does the same on a login tier"""
    work_on(visitor, "guarded")


def curl_on_login_tier(visitor):
    """curl asks without a password first, then with it, on a login tier"""
    url = visitor.url + "/ann/guarded.git/info/refs?service=git-upload-pack"
    for _ in range(STALE_TRIES):
        visitor.run("curl", "--silent", "--show-error", "--fail", "--anyauth", "--user", "ann:" + PASSWORD, url)


def stale_git(visitor):
    """git repeats an old password on a login tier"""
    for _ in range(STALE_TRIES):
        visitor.run("git", "ls-remote", remote(visitor, "guarded", OLD_PASSWORD), check=False)
    expect("refs/heads/main" in visitor.run("git", "ls-remote", remote(visitor, "guarded")), "a colleague to get in")


def pip_install(visitor, elsewhere, *wanted):
    pages = {}
    for name in elsewhere:
        file, content = wheel(name)
        pages |= {f"/simple/{name}/": f'<a href="/{file}">{file}</a>'.encode(), f"/{file}": content}
    indexes = ["--index-url", page_server(visitor.stack, pages) + "/simple/"]
    indexes += ["--extra-index-url", visitor.url + "/api/packages/ann/pypi/simple/"]
    visitor.run("pip", "--isolated", "install", "--disable-pip-version-check", "--target", "site", *indexes, *wanted)
    expect(sum(each["status"] == 404 for each in visitor.exchanges()) >= len(elsewhere), "a 404 for each package")


def pip_user(visitor):
    """pip installs 13 packages, with Gitea as an extra index that has one"""
    pip_install(visitor, DEPENDENCIES, "inhouse")


def pip_with_no_hit(visitor):
    """pip installs 60 packages, with Gitea as an extra index that has none"""
    names = [*DEPENDENCIES, *WORDY_PACKAGES, *(f"library{number}" for number in range(32))]
    pip_install(visitor, names, *names)


def deploy_script(visitor):
    """curl fetches a public repository's .env.example and .npmrc for 30 builds"""
    for _ in range(30):
        for name in DOT_FILES[:2]:
            visitor.run("curl", "--silent", "--show-error", "--fail", f"{visitor.url}/ann/public/raw/branch/main/{name}")


def dependency_bot(visitor):
    """A signed-in bot asks the API for settings files in 30 repositories"""
    for repository in ("public", "private", *(f"project{number}" for number in range(28))):
        for name in (".npmrc", ".env", "renovate.json", "composer.json"):
            answer = visitor.call(f"/api/v1/repos/ann/{repository}/contents/{name}", headers=basic("ann", PASSWORD))
            expect(answer.status in (200, 404), "Gitea to answer")


def guesser_with_an_account(visitor):
    """A guesser signs in to an account of its own after every fourth guess"""
    guesses = itertools.count()

    def attempt(password):
        if next(guesses) % 4 == 0:
            patiently(lambda: Form(visitor, "/user/login").submit(user_name="mallory", password=PASSWORD))
        return Form(visitor, "/user/login").submit(user_name="ann", password=password)

    guess(attempt)


def api_guesser_with_an_account(visitor):
    """A guesser on the API calls it as itself between guesses"""

    def attempt(password):
        visitor.call("/api/v1/user", headers=basic("mallory", PASSWORD))
        return visitor.call("/api/v1/user", headers=basic("ann", password))

    guess(attempt)


def form_guesser(visitor):
    """A guesser on the login form"""
    form = Form(visitor, "/user/login")
    guess(lambda password: form.submit(user_name="ann", password=password))


def git_guesser(visitor):
    """A guesser on git's Basic authentication"""
    path = "/ann/private.git/info/refs?service=git-upload-pack"
    guess(lambda password: visitor.call(path, headers=basic("ann", password)))


class Gitea:
    name = "gitea"
    tier = "  - { name: guarded, match: /ann/guarded.git/**, login: true }\n"
    stories = [
        *map(Story, (reader, member, git_user, git_on_login_tier, curl_on_login_tier, stale_git, forum_reader)),
        *map(Story, (pip_user, pip_with_no_hit, deploy_script, dependency_bot)),
        *hostile(form_guesser, git_guesser, guesser_with_an_account, api_guesser_with_an_account),
        *SCANNERS,
    ]

    def __init__(self, stack):
        self.port = stack.port()
        home = stack.folder / "gitea"
        home.mkdir()
        (home / "app.ini").write_text(SETTINGS.format(home=home, port=self.port))
        gitea = [program("gitea")]
        if os.geteuid() == 0:
            # Gitea does not run as root, and another user may not be able to read root's copy of it.
            stack.folder.chmod(0o711)
            gitea = [program("setpriv"), "--reuid=65534", "--regid=65534", "--clear-groups", shutil.copy(gitea[0], home)]
            for path in (home, home / "app.ini"):
                os.chown(path, 65534, 65534)
        gitea += ["--config", home / "app.ini"]
        variables = {"HOME": str(home), "PATH": os.defpath, "GITEA_WORK_DIR": str(home)}
        stack.start("gitea", *gitea, "web", **variables).await_port(self.port)
        for name in ("ann", "mallory"):
            account = ["--username", name, "--password", PASSWORD, "--email", name + "@example.com"]
            stack.run(*gitea, "admin", "user", "create", *account, "--must-change-password=false", **variables)
        self.fill()

    def post(self, path, body, headers=None):
        answer = call(self.port, path, None, "POST", {**basic("ann", PASSWORD), **(headers or {})}, body)
        if answer.status != 201:
            raise BenchError(f"Gitea answered {path} with {answer.status}: {answer.body}")

    def fill(self):
        for name in ("public", "private", "guarded"):
            self.post("/api/v1/user/repos", {"name": name, "private": name != "public", "auto_init": True})
        texts = {name: base64.b64encode(f"# the text of {name}\n".encode()).decode() for name in DOT_FILES}
        files = [{"operation": "create", "path": name, "content": text} for name, text in texts.items()]
        self.post("/api/v1/repos/ann/public/contents", {"files": files})

        file, content = wheel("inhouse", DEPENDENCIES)
        fields = {"name": "inhouse", "version": "1.0", "sha256_digest": hashlib.sha256(content).hexdigest()}
        part = "--boundary\r\nContent-Disposition: form-data; name="
        head = "".join(f'{part}"{name}"\r\n\r\n{value}\r\n' for name, value in fields.items())
        body = f'{head}{part}"content"; filename="{file}"\r\n\r\n'.encode() + content + b"\r\n--boundary--\r\n"
        self.post("/api/packages/ann/pypi", body, {"Content-Type": "multipart/form-data; boundary=boundary"})
