"""Progress of long work: a bar in scripts, a callback for the panels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

#: Called with (done, total). An exception that it raises stops the work.
Reporter: TypeAlias = Callable[[int, int], None]
Progress: TypeAlias = bool | Reporter


@contextmanager
def reporting(progress: Progress, label: str) -> Iterator[Reporter]:
    """Turn a ``progress=`` argument into a callback: silent, a tqdm bar, or the user's own."""
    if callable(progress):
        yield progress
    elif not progress:
        yield lambda done, total: None
    else:
        from tqdm import tqdm

        with tqdm(desc=label, leave=False) as bar:

            def report(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            yield report


def share_of(progress: Progress, number: int, count: int) -> Progress:
    """For one of ``count`` equal runs, counted from 0, which fill one bar between them."""
    if not callable(progress):
        return progress
    return lambda done, total: progress(number * total + done, count * total)
