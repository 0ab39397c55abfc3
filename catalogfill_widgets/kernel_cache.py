"""A place for Numba's compiled kernels where the installation and the home are both read-only."""

import os
import stat
import sys
import tempfile
import warnings
from pathlib import Path

from platformdirs import user_cache_path


def provide_for_kernels() -> None:
    """Numba tries these folders in turn, and refuses to load a kernel if it can write in none."""
    given = os.environ.get("NUMBA_CACHE_DIR")
    usual = Path(__file__).with_name("__pycache__"), user_cache_path("numba", appauthor=False)
    if any(map(_is_writable, [Path(given), *usual] if given else usual)):
        return
    try:
        os.environ["NUMBA_CACHE_DIR"] = _private_folder()
    except OSError:
        message = "No folder can take the compiled kernels. Set NUMBA_CACHE_DIR to a writable one."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    else:
        if numba := sys.modules.get("numba"):
            numba.config.reload_config()


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _private_folder() -> str:
    """The same one each time, unless another user could write there: Numba runs what it finds."""
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"catalogfill-kernels-{os.getuid()}")
        if not os.path.lexists(folder):
            folder.mkdir(mode=0o700, exist_ok=True)
        facts = folder.lstat()
        is_private = facts.st_uid == os.getuid() and not facts.st_mode & 0o077
        if stat.S_ISDIR(facts.st_mode) and is_private:
            return str(folder)
    return tempfile.mkdtemp(prefix="catalogfill-kernels-")
