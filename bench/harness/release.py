"""Builds of Levee: this checkout's, and those of earlier commits."""

import os
import shutil
import subprocess
from pathlib import Path

from .lab import BENCH, BenchError

ROOT = BENCH.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "levee-bench"


class Build:
    """A source tree with Levee built in it. Its `levee` script builds only what is missing or stale."""

    def __init__(self, name, tree):
        self.name, self.tree = name, tree
        self.levee = tree / "cli/target/levee/bin/levee"
        self.libraries = tree / "cli/target/levee/lib/*"
        if subprocess.run([tree / "levee", "--version"], stdout=subprocess.DEVNULL).returncode != 0:
            raise BenchError(f"{name} could not be built in {tree}")


def checkout():
    return Build("this checkout", ROOT)


def of_commit(commit):
    """Kept in the cache, so that each commit is built once."""
    found = subprocess.run(
        ["git", "rev-parse", "--quiet", "--verify", commit + "^{commit}"], cwd=ROOT, capture_output=True, text=True
    )
    if found.returncode != 0:
        raise BenchError(f"'{commit}' is no commit of this repository; a shallow clone needs 'git fetch --unshallow'")
    name = found.stdout[:7]
    tree = CACHE / "releases" / name
    if not tree.exists():
        # Unpacked under another name, so that an interrupted run leaves no half of a tree to be reused.
        partial = tree.with_suffix(".partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        archive = subprocess.run(["git", "archive", found.stdout.strip()], cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", partial], input=archive.stdout, check=True)
        partial.rename(tree)
    return Build(name, tree)
