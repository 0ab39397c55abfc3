"""Sizes past which input is refused, set well above any real catalog."""

from ..errors import CatalogError

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_CELLS = 60_000_000
# As many as a spreadsheet holds.
MAX_COLUMNS = 16_384
MAX_LINE_CHARACTERS = 1_000_000

_ADVICE = "Cut it down to the region and years that you need."
_ONE_A_LINE = "Check that the file is a catalog, with a line for each event."


def check_bytes(count: int) -> None:
    """Refuse content that is too large once decompressed."""
    if count > MAX_BYTES:
        raise CatalogError(f"The data exceed {MAX_BYTES / 1e6:g} MB once unpacked. {_ADVICE}")


def check_rows(count: int, width: int = 1) -> None:
    """Refuse a table with too many rows or cells."""
    if count > MAX_ROWS:
        raise CatalogError(f"The catalog has more than {MAX_ROWS:,} rows. {_ADVICE}")
    if width > MAX_COLUMNS:
        raise CatalogError(f"A row has more than {MAX_COLUMNS:,} cells. {_ONE_A_LINE}")
    check_cells(count * width)


def check_cells(count: int) -> None:
    """Refuse more values than fit in memory as text."""
    if count > MAX_CELLS:
        raise CatalogError(f"The table has more than {MAX_CELLS:,} cells. {_ADVICE}")


def check_length(characters: int, what: str) -> None:
    """Refuse a line or a cell that is too long to be about one event."""
    if characters > MAX_LINE_CHARACTERS:
        raise CatalogError(
            f"{what} is too long: {characters:,} characters, where {MAX_LINE_CHARACTERS:,} is the "
            f"limit. {_ONE_A_LINE}"
        )
