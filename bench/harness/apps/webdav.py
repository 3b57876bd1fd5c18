"""rclone's WebDAV server, with rclone and Chromium."""

from .common import SCANNERS, STALE_TRIES, basic, expect, guess, hostile
from .programs import program
from .site import OLD_PASSWORD, PASSWORD, Story

DOT_FILES = [".env", ".npmrc", ".git/config", ".ssh/config", ".aws/credentials", ".docker/config.json", ".bash_history"]
DOCUMENTS = """report.pdf budget.xlsx notes.txt minutes.docx slides.key plan.md contract.pdf todo.txt invoice.odt
summary.rtf figures.csv letter.pages""".split()
THUMBNAILS = 750
PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"/>'


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def connect(visitor, password):
    visitor.run("rclone", "config", "create", "dav", "webdav", f"url={visitor.url}", "user=ann", f"pass={password}", "--obscure")


def dot_file_sync(visitor):
    """rclone fetches its owner's dot files"""
    connect(visitor, PASSWORD)
    visitor.run("rclone", "copy", "dav:home", "copy", "--transfers", 1, "--tpslimit", 4, "--retries", 1)
    expect(all((visitor.home / "copy" / name).exists() for name in DOT_FILES), "every file to arrive")


def mac_files(visitor):
    """rclone looks up 12 `._` files that are not there, then uploads"""
    connect(visitor, PASSWORD)
    write(visitor.home, {"wanted": "".join(f"._{name}\n" for name in DOCUMENTS)})
    visitor.run("rclone", "copy", "dav:papers", "copy", "--files-from", "wanted", "--no-traverse", "--retries", 1)
    expect(sum(each["status"] == 404 for each in visitor.exchanges()) >= len(DOCUMENTS), "a 404 for each")
    write(visitor.home / "new", {prefix + name: "text" for name in DOCUMENTS for prefix in ("", "._")} | {".DS_Store": "x"})
    visitor.run("rclone", "copy", "new", "dav:uploads", "--no-traverse", "--retries", 1)


def project_backup(visitor):
    """rclone uploads a git checkout to the top folder, and fetches it again"""
    connect(visitor, PASSWORD)
    project = visitor.home / "project"
    write(project, {".env": "A=1\n", "index.php": "x", **{f"src/file{number}.php": f"{number}" for number in range(30)}})
    git = ("git", "-C", project, "-c", "user.name=Ann", "-c", "user.email=ann@example.com")
    for words in (["init"], ["add", "."], ["commit", "-m", "Start"]):
        visitor.run(*git, *words)
    visitor.run("rclone", "copy", project, "dav:", "--no-traverse", "--retries", 1, "--tpslimit", 8)
    visitor.run("rclone", "copy", "dav:.git", "copy", "--retries", 1, "--tpslimit", 8)
    expect((visitor.home / "copy/config").exists(), "the files to come back")


def bulk_download(visitor):
    """rclone fetches 750 files, and retries those that are limited"""
    connect(visitor, PASSWORD)
    visitor.run("rclone", "copy", "dav:photos", "copy", "--transfers", 16, "--low-level-retries", 100)
    expect(len(list((visitor.home / "copy").iterdir())) > THUMBNAILS, "every file to arrive")


def stale_device(visitor):
    """rclone repeats an old password"""
    connect(visitor, OLD_PASSWORD)
    for _ in range(STALE_TRIES):
        visitor.run("rclone", "lsf", "dav:papers", "--retries", 1, check=False)
    connect(visitor, PASSWORD)
    expect("report.pdf" in visitor.run("rclone", "lsf", "dav:papers"), "a colleague to get in")


def gallery(visitor):
    """Chromium loads a gallery of 750 thumbnails"""
    visitor.browse(("open", "/photos/all.html"), ("see", "Holiday"), credentials={"username": "ann", "password": PASSWORD})
    expect(len(visitor.exchanges()) > THUMBNAILS, "a request for each thumbnail")


def basic_guesser(visitor):
    """A guesser on Basic authentication"""
    guess(lambda password: visitor.call("/", "PROPFIND", {"Depth": "0", **basic("ann", password)}))


class WebDav:
    name = "webdav"
    stories = [
        *map(Story, (dot_file_sync, mac_files, project_backup, bulk_download, stale_device, gallery)),
        *hostile(basic_guesser),
        *SCANNERS,
    ]

    def __init__(self, stack):
        self.port = stack.port()
        files = stack.folder / "webdav"
        write(files / "home", dict.fromkeys(DOT_FILES, "a setting\n"))
        write(files / "papers", dict.fromkeys(DOCUMENTS, "text\n"))
        pictures = {f"{number}.svg": PICTURE for number in range(THUMBNAILS)}
        page = "<h1>Holiday</h1>" + "".join(f'<img src="{name}">' for name in pictures)
        write(files / "photos", {**pictures, "all.html": page})
        options = ["--addr", f"127.0.0.1:{self.port}", "--user", "ann", "--pass", PASSWORD, "--config", ""]
        stack.start("webdav", program("rclone"), "serve", "webdav", files, *options).await_port(self.port)
