"""The first two stages: the bytes of a file or an upload, unpacked, and then their text."""

import bz2
import codecs
import gzip
import hashlib
import io
import lzma
import os
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePath, PureWindowsPath
from typing import Any

from ..errors import CatalogError
from . import limits
from .cells.headings import count_known
from .table import Question

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_UNPACKING_ERRORS = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)
_CHUNK_BYTES = 1 << 22
_HEAD_CHARACTERS = 100_000


@dataclass
class Source:
    """Content whose format is not yet known. Text is decoded when first asked for."""

    data: bytes
    encoding: str | None = None
    sheet: str | int | None = None
    notes: list[str] = field(default_factory=list)

    @cached_property
    def text(self) -> str:
        """The content, with plain line feeds for line ends."""
        return _decode(self.data, self.encoding, self.notes)

    @cached_property
    def head(self) -> str:
        """Enough of the text to recognise a format by."""
        return self.text[:_HEAD_CHARACTERS].lstrip("\n")

    @cached_property
    def lines(self) -> list[str]:
        limits.check_rows(self.text.count("\n"))
        lines = self.text.split("\n")
        lengths = list(map(len, lines))
        limits.check_length(max(lengths), f"Line {lengths.index(max(lengths)) + 1}")
        return lines


def load(source: Any, encoding: str | None = None, sheet: str | int | None = None) -> Source:
    """Take in a path, bytes, or an open file."""
    try:
        if isinstance(source, str | os.PathLike):
            content: bytes | str = _read_path(source)
        elif isinstance(source, bytes | bytearray | memoryview):
            content = bytes(source)
        elif hasattr(source, "read"):
            content = _read_stream(source)
        else:
            raise CatalogError(
                f"A {type(source).__name__} cannot be read as a catalog. Give a path, an open "
                "file, bytes, a DataFrame or an ObsPy catalog."
            )
    except UnicodeError as error:
        raise CatalogError(f"The text cannot be decoded ({error}). Open it in mode 'rb'.") from None
    if isinstance(content, str):
        content, encoding = content.encode(errors="replace"), "utf-8"
    limits.check_bytes(len(content))
    if not content:
        raise CatalogError("The file is empty. Export or download it again.")
    return Source(_unpack(content), encoding, sheet)


def stem(source: Any) -> str:
    """The name of a path or an open file, without its folder and suffixes."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "")
    if not isinstance(name, str | os.PathLike):
        return ""
    path = PurePath(name)
    return PurePath(path.stem).stem if path.suffix.lower() in _PACKED_SUFFIXES else path.stem


def _read_path(name: str | os.PathLike[str]) -> bytes:
    if str(name).startswith(("http://", "https://")):
        raise CatalogError("That is a web address. Save the file first, or use download_catalog().")
    try:
        path = Path(name).expanduser()
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            return _read_stream(file)
    except CatalogError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise CatalogError(f"Cannot open {str(name)[:200]!r}: {reason}. Check the path.") from None


def _read_stream(stream: Any) -> Any:
    """Read in pieces, so that an oversized stream is refused before it fills the memory."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK_BYTES):
        chunks.append(chunk)
        size += len(chunk)
        limits.check_bytes(size)
    return chunks[0][:0].join(chunks) if chunks else b""


def _unpack(data: bytes) -> bytes:
    try:
        for magic, opener in _OPENERS.items():
            if data.startswith(magic):
                return _read_stream(opener(io.BytesIO(data)))
        return _unzip(data) if data.startswith(b"PK\x03\x04") else data
    except CatalogError:
        raise
    except _UNPACKING_ERRORS as error:
        raise CatalogError(f"The packed file is damaged ({error}). Fetch it again.") from None


def _unzip(data: bytes) -> bytes:
    """The one file in an archive. A workbook is also a zip archive, and stays whole."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_bytes(sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not name.endswith("/")]
        if "[Content_Types].xml" in names:
            return data
        if "mimetype" in names:
            raise CatalogError("OpenDocument files are not read. Save it as CSV or .xlsx.")
        names = [name for name in names if not PurePath(name).name.startswith(".")]
        if len(names) != 1:
            raise CatalogError(f"The archive holds {len(names)} files. Unpack it and open one.")
        return _read_stream(archive.open(names[0]))


# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
}
_SAMPLE_BYTES = 20_000
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text, with plain line feeds and no byte-order marks. A guess goes in the notes."""
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _decode_unmarked(data, notes)
    except (LookupError, UnicodeError) as error:
        finding = f"The file cannot be read as {encoding} ({error})."
        way_out = "Name its encoding, as in encoding='cp1252'."
        raise CatalogError(_ask_encoding(finding, way_out)) from None
    sample = text[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(sample)) > 0.02 * len(sample) + 1:
        raise CatalogError("The file is neither text nor a workbook. Export the catalog as CSV.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Colours, in output that was copied from a terminal, would move the columns.
    text = re.sub(r"\x1b\[[\d;]*m", "", text)
    if text.startswith("```"):
        text = re.sub(r"(?m)^```.*", "", text)
    return text.replace("\ufeff", "").replace("\0", "").removesuffix("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > len(data[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_unmarked(data: bytes, notes: list[str]) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if declared := _DECLARATION.match(data):
            return data.decode(declared[1].decode(), errors="replace")
    encoding = _guess_code_page(data)
    notes.append(
        _ask_encoding(
            f"The file is not valid UTF-8, and was read as {encoding}.",
            "If names look wrong, give encoding=.",
        )
    )
    return data.decode(encoding, errors="replace")


def _ask_encoding(finding: str, way_out: str) -> Question:
    choices = {script: page for page, script in _CODE_PAGES.items()}
    return Question.asking(finding, way_out, "Which script is it in?", "encoding", choices)


def _guess_code_page(data: bytes) -> str:
    start = max(re.search(rb"[\x80-\xff]|$", data).start() - 200, 0)  # type: ignore[union-attr]
    sample = data[start : start + _SAMPLE_BYTES].rsplit(b"\n", 1)[0]
    as_utf8 = sample.decode("utf-8", errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) >= max(as_utf8.count("\ufffd"), 1):
        return "utf-8"

    def known_headings(encoding: str) -> int:
        return count_known(re.split(r"[,;|\t\r\n]", data[:2000].decode(encoding, "replace")))

    best = max(_CODE_PAGES, key=known_headings)
    # Western text has an accent here and there; other scripts come in runs of high bytes.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if best != "cp1252" or in_runs <= 0.2 * len(re.findall(rb"[\x80-\xff]", sample)):
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return match.encoding if match else best


def fingerprint(source: Any) -> list[tuple[str, str]]:
    """The name and SHA-256 of a file on disk or of an upload, as it is packed. Others have none."""
    if isinstance(source, io.BytesIO) and (name := getattr(source, "name", "")):
        return [(PureWindowsPath(str(name)).name, hashlib.sha256(source.getvalue()).hexdigest())]
    # A pipe has a path too, but can be read only once.
    if isinstance(source, str | os.PathLike) and (path := Path(source).expanduser()).is_file():
        with path.open("rb") as file:
            return [(path.name, hashlib.file_digest(file, "sha256").hexdigest())]
    return []
