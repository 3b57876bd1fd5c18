"""The apps and clients that bench/apps needs. Each is taken from the PATH, or installed in the cache."""

import os
import shutil
import subprocess
from functools import cache

from ..lab import BenchError
from ..release import CACHE

CONDA = CACHE / "apps"
NPM = CACHE / "npm"
FROM_CONDA = {"gitea": "gitea", "rclone": "rclone", "django-admin": "django", "pip": "pip"}
FROM_NPM = ["verdaccio@6", "playwright-core@1"]
FROM_DEBIAN = {"nginx": "nginx-light", "node": "nodejs", "setpriv": "util-linux"}


@cache
def program(name):
    found = shutil.which(name, path=f"{CONDA}/bin:{os.environ['PATH']}:/usr/sbin")
    if found is None and name in FROM_CONDA and shutil.which("micromamba"):
        action = "install" if (CONDA / "conda-meta").exists() else "create"
        install("micromamba", action, "--yes", "--prefix", CONDA, "--override-channels", "-c", "conda-forge", FROM_CONDA[name])
        found = shutil.which(name, path=CONDA / "bin")
    if found is None:
        source = "micromamba, which fetches it" if name in FROM_CONDA else f"Debian's {FROM_DEBIAN.get(name, name)}"
        raise BenchError(f"{name} is missing; put it on the PATH, or install {source}")
    return found


@cache
def node_modules():
    if not all((NPM / "node_modules" / package.partition("@")[0]).exists() for package in FROM_NPM):
        install(program("npm"), "install", "--prefix", NPM, "--no-audit", "--no-fund", *FROM_NPM)
    return NPM / "node_modules"


def install(*command):
    print(f"installing {command[-1]} under {CACHE}", flush=True)
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode != 0:
        raise BenchError(f"the installation failed:\n{done.stdout[-1500:]}")
