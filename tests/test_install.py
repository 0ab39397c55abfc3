"""The package as a user gets it. Only its dependencies come from the test's environment."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

import catalogfill_widgets as cf

ROOT = Path(__file__).parents[1]
PACKAGE = "catalogfill_widgets"
PIP = sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"
OFFLINE = "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"
SESSION = """
import catalogfill_widgets as cf

bench = cf.Workbench()
assert bench.study.wait(300)
print(cf.__file__, len(bench.study.replenished), bench.study.replenishment.added_count, sep="\\n")
bench.close()
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def commit_copy(repository):
    """A git repository of the working tree as it is now."""
    shutil.copytree(ROOT / PACKAGE, repository / PACKAGE, ignore=shutil.ignore_patterns("__pyc*"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, repository)
    settings = "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"
    for step in (["init"], ["add", "."], ["commit", "--no-verify", "--message=Copy"]):
        run("git", *settings, *step, cwd=repository)


def package_files(folder):
    files = (path for path in (folder / PACKAGE).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def lend_kernels(site):
    """Save compiling again. Numba takes a cached kernel only if its source is unchanged."""
    for cached in (ROOT / PACKAGE).rglob("*.nb[ic]"):
        copy = site / cached.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(cached, copy)


def test_the_installed_package_opens_the_workbench_and_replenishes_the_example(tmp_path):
    repository, site = tmp_path / "repository", tmp_path / "site"
    commit_copy(repository)
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, repository)
    run(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, f"git+{repository.as_uri()}")

    with ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        built = {name: wheel.read(name) for name in wheel.namelist() if ".dist-info/" not in name}
    assert built == package_files(site) == package_files(repository)

    shutil.rmtree(repository)
    lend_kernels(site)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    session = run(sys.executable, "-c", SESSION, **outside)
    origin, total, added = session.stdout.splitlines()
    assert "Traceback" not in session.stderr
    assert Path(origin).is_relative_to(site)
    assert int(total) - int(added) == len(cf.example().observed)
    assert int(added) == pytest.approx(len(cf.example().missing), rel=0.3)
    assert "compile" in run(site / "bin" / "catalogfill", "--help", **outside).stdout
