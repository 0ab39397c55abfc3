"""Writing a file so that it is either whole or untouched."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO
from uuid import uuid4

from ..errors import CatalogError


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a binary file that takes the place of ``path`` only if the block ends without error."""
    target = Path(path).expanduser().resolve()
    if target.exists() and not target.is_file():
        raise CatalogError(f"{str(path)!r} is not a file. Give the name of a file to write.")
    draft = target.with_name(f".{uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            yield file
            _flush(file)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise CatalogError(
            f"Cannot write {str(path)!r}: {error.strerror or error}. Check that its folder exists, "
            "is writable and has room."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_together(contents: Mapping[Any, bytes]) -> None:
    """Write several files by their paths. If the disk fills, every old one stays."""
    with ExitStack() as drafts:
        for path, content in contents.items():
            file = drafts.enter_context(atomic_write(path))
            file.write(content)
            _flush(file)


def _flush(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())
