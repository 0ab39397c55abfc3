"""Environments like the hosts', with this project installed over their own packages."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
#: Kept between runs, with the kernels that each environment's Numba has compiled.
FOLDER = Path(os.environ.get("CATALOGFILL_HOSTS", ROOT / "build" / "hosts"))


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def uv(*arguments):
    return run(sys.executable, "-m", "uv", "--native-tls", "--quiet", *arguments)


class Host:
    """A new environment. ``CATALOGFILL_HOST_PYTHON`` names another interpreter for it."""

    def __init__(self, name):
        base = os.environ.get("CATALOGFILL_HOST_PYTHON", sys.executable)
        uv("venv", "--clear", "--python", base, FOLDER / name)
        self.python = FOLDER / name / "bin" / "python"
        self.variables = {"NUMBA_CACHE_DIR": str(FOLDER / f"{name}-kernels"), "PYTHONPATH": ""}

    def ship(self, *arguments):
        uv("pip", "install", "--python", self.python, *arguments)

    def install_project(self):
        """With pip, as on the hosts: uv chooses versions differently."""
        pip = sys.executable, "-m", "pip", "--python", self.python
        run(*pip, "install", "--quiet", "--no-compile", "--editable", ROOT)

    def versions(self):
        listed = uv("pip", "list", "--python", self.python, "--format", "json")
        return {package["name"]: package["version"] for package in json.loads(listed)}
