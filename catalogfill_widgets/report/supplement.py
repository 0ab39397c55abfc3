"""`write_supplement`: the data behind a paper, in one archive from which it can be repeated."""

import hashlib
import platform
import textwrap
from importlib.metadata import version
from io import BytesIO
from os import PathLike
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from ..catalog import Time
from ..errors import check_count, muted_warnings
from ..io.atomic import write_together
from ..io.write import catalog_bytes
from ..study.file import SUFFIX
from ..study.snapshot import Snapshot
from ..study.summary import package_version
from ..study.tables import labelled_draw, table_text
from .estimates import parameter_rows
from .methods import methods_of
from .sources import check_target, study_of

USUAL_DRAWS = 10

_STUDY = f"study{SUFFIX}"
_LIBRARIES = ("numpy", "scipy", "numba", "pandas")
_WIDTH = 96
_SCRIPT = '''\
"""Work out the answer and every draw again, and compare the draws with the files here."""

from pathlib import Path

import numpy as np

import catalogfill_widgets as cf

here = Path(__file__).parent
study = cf.Study(here / {study!r})
print(study.assessment)

for seed in range({first}, {stop}):
    study.seed = seed
    again, saved = study.replenished, cf.read_catalog(here / f"replenished-seed-{{seed}}.csv")
    is_same = len(again) == len(saved) and np.allclose(
        [again.time - again.time[0], again.magnitude],
        [saved.time - saved.time[0], saved.magnitude],
        rtol=0,
        atol=1e-4,
    )
    print(f"seed {{seed}}: {{again.added.sum()}} added,", "the same" if is_same else "DIFFERENT")
'''


def write_supplement(
    source: Any,
    path: str | PathLike[str],
    *,
    draws: int = USUAL_DRAWS,
    known_until: Time | None = None,
) -> None:
    """Write a zip archive from which someone else can repeat the analysis.

    It holds several draws of the replenished catalog, the answer, Mc(t) as a table, the study, a
    script that repeats them, and a README with the version, seeds, method and checksums.

    Parameters
    ----------
    source, known_until
        As in `write_report`.
    path
        The archive to write.
    draws
        How many replenished catalogs. The first is the study's own, and the rest take the next
        seeds.

    Examples
    --------
    >>> import tempfile, zipfile
    >>> import catalogfill_widgets as cf
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cf.write_supplement(cf.example("sequence"), f"{folder}/supplement.zip", draws=2)
    ...     with zipfile.ZipFile(f"{folder}/supplement.zip") as archive:
    ...         archive.namelist()[:4]
    ['README.md', 'answer.csv', 'completeness.csv', 'replenished-seed-0.csv']
    """
    check_target(path, source)
    count = check_count("draws", draws)
    with muted_warnings():
        content = supplement_bytes(study_of(source, known_until).snapshot(), count)
    write_together({path: content})


def supplement_bytes(snapshot: Snapshot, draws: int = USUAL_DRAWS) -> bytes:
    """The content of the archive."""
    first = snapshot.given("seed")
    members = {
        "answer.csv": (table_text(snapshot, "The answer").encode(), "The estimates to quote"),
        "completeness.csv": (
            table_text(snapshot, "Mc through time").encode(),
            "Mc(t), under which events were added. A jump has two rows at one time.",
        ),
    }
    for seed in range(first, first + draws):
        catalog = labelled_draw(snapshot, seed)
        about = f"The recorded events and {catalog.added.sum():,} added ones"
        members[f"replenished-seed-{seed}.csv"] = catalog_bytes(catalog, "csv"), about
        snapshot.report(seed - first + 1, draws)
    script = _SCRIPT.format(study=_STUDY, first=first, stop=first + draws)
    members[_STUDY] = snapshot.to_bytes(), "The catalog as it was read, and every setting"
    members["repeat.py"] = script.encode(), "Works out the answer and the draws again"

    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        archive.writestr("README.md", _readme(snapshot, members).encode(errors="replace"))
        for name, (content, _) in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def _readme(snapshot: Snapshot, members: dict[str, tuple[bytes, str]]) -> str:
    answer, methods = snapshot.assessment, methods_of(snapshot, None, has_b_curve=False)
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    sources = [
        f"- {_literal(name)}, SHA-256 {_literal(digest)}"
        for name, digest in snapshot.selected.source_files
    ]
    parameters = [f"| {' | '.join(row)} |" for row in parameter_rows(answer)]
    blocks = [
        f"# Supplement: {_literal(snapshot.selected.name or 'a replenished catalog')}",
        f"- Version: catalogfill_widgets {package_version()}, on Python "
        f"{platform.python_version()} with {libraries}\n"
        f"- Method: {snapshot.given('method')}, from M {snapshot.mc:g}\n"
        f"- Seed: {snapshot.given('seed')}. Each further draw has the next.",
        "## The answer",
        _wrapped(f"{answer.trust.capitalize()}. {answer.sentence}"),
        "\n".join(f"- {reason.finding}" for reason in answer.reasons),
        "\n".join(["| | Estimate | 90% interval | Meaning |", "|---|---|---|---|", *parameters])
        * bool(parameters),
        _wrapped(
            "Quote these intervals. The draws differ by chance alone, so their spread understates "
            "the uncertainty, as does the standard error of a fit to any one of them."
        ),
        "## Files",
        _wrapped(f"**Caution.** {doubt.finding}") if (doubt := snapshot.disagreement) else "",
        "\n".join(
            ["| File | Holds | SHA-256 |", "|---|---|---|"]
            + [
                f"| `{name}` | {about} | `{hashlib.sha256(content).hexdigest()}` |"
                for name, (content, about) in members.items()
            ]
        ),
        _wrapped(
            "Rows with `added` = 1 are random draws, and are not real earthquakes. Use them for "
            "counts, rates and fits. Dates are in UTC, places in degrees and depths in km."
        ),
        "## Source",
        "\n".join(sources) or f"No source file is known. `{_STUDY}`, above, holds the catalog.",
        "## Repeating it",
        f"With catalogfill_widgets {package_version()} installed:",
        f"    python repeat.py\n    catalogfill lab {_STUDY}",
        "## Methods",
        *map(_wrapped, methods.paragraphs),
        "## References",
        "\n".join(f"- {reference}" for reference in methods.references),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _wrapped(paragraph: str) -> str:
    return textwrap.fill(paragraph.replace("<", "&lt;"), _WIDTH, break_on_hyphens=False)


def _literal(text: str) -> str:
    """A user's text as a code span, in which Markdown and HTML have no effect."""
    return f"`{' '.join(text.replace('`', ' ').split())}`"
