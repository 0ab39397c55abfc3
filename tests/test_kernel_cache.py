import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import catalogfill_widgets as cf

SESSION = """
import {}
from catalogfill_widgets.completeness import sections

kernel = next(each for each in vars(sections).values() if hasattr(each, "py_func"))
print(kernel.stats.cache_path)
"""


@pytest.fixture
def cache_when_read_only(tmp_path):
    """Root may write anywhere, so files stand where the folders would have to be made."""
    package = tmp_path / "site" / cf.__name__
    shutil.copytree(cf.__path__[0], package, ignore=shutil.ignore_patterns("__pycache__"))
    for module in package.rglob("__init__.py"):
        module.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    variables = {"HOME": "home", "TMPDIR": ".", "PYTHONPATH": "site"}
    environment = {"PATH": os.defpath} | {name: str(tmp_path / x) for name, x in variables.items()}

    def load(first_import):
        command = sys.executable, "-c", SESSION.format(first_import)
        done = subprocess.run(
            command, env=environment, cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return Path(done.stdout.strip()).parent

    return load


def test_a_read_only_install_with_no_home_caches_in_a_private_folder(
    cache_when_read_only, tmp_path
):
    folder = cache_when_read_only("os")
    assert folder.parent == tmp_path
    assert folder.stat().st_mode & 0o077 == 0
    assert cache_when_read_only("numba") == folder

    folder.chmod(0o777)
    assert cache_when_read_only("os") != folder
