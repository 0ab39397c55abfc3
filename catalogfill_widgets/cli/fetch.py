"""``catalogfill fetch``: put the real examples into the cache, before a class needs them."""

from argparse import Namespace

from ..errors import CatalogError, check_choice
from ..examples import real
from ..wording import counted
from .console import complain, say, waiting


def fetch_examples(arguments: Namespace) -> None:
    names = arguments.names or list(real.REAL_SEQUENCES)
    for name in names:
        check_choice("NAME", name, real.REAL_SEQUENCES)
    failed = []
    for name in names:
        try:
            with waiting(f"Fetching {name}"):
                catalog = real.download_sequence(name)
        except CatalogError as error:
            complain(str(error))
            failed.append(name)
        else:
            say(f"{name}: {counted(len(catalog), 'event')}")
    if failed:
        raise CatalogError(f"Not fetched: {', '.join(failed)}. Run the command again later.")
