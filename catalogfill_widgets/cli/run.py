"""``catalogfill run``: the automatic analysis, from a file to three files and a table."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile

from ..errors import CatalogError
from ..io.atomic import write_together
from ..io.write import catalog_bytes
from ..study.snapshot import Snapshot
from ..study.tables import labelled_draw
from . import summary
from .arguments import CATALOG_SUFFIXES
from .console import Steps, say, waiting
from .opening import apply_flags, open_study
from .summary import report_lines


def run(arguments: Namespace) -> None:
    folder = Path(arguments.out).expanduser()
    paths = [
        folder / f"replenished.{CATALOG_SUFFIXES[arguments.format]}",
        folder / "summary.json",
        folder / f"overview.{arguments.figure}",
    ]
    with waiting("Reading"):
        study = open_study(arguments)
        apply_flags(study, arguments)
        snapshot = study.snapshot()
        _check_events(snapshot, arguments.format)
        _make_room(folder, paths, Path(arguments.file).expanduser())

    stages: dict[str, Callable[[Snapshot], summary.Section]] = {
        "Finding the gaps": summary.gap_section,
        "Replenishing": partial(summary.replenishment_section, is_assessed=not arguments.no_etas),
        "Testing homogeneity": summary.homogeneity_section,
    }
    if not arguments.no_etas:
        stages = {"Assessing": summary.assessment_section, **stages}
        stages["Fitting ETAS"] = summary.etas_section
    sections = [summary.source_section(snapshot, arguments.file)]
    with Steps(len(stages) + 1) as steps:
        for label, stage in stages.items():
            steps.begin(label)
            sections.append(stage(snapshot))
        findings = summary.merged(sections)
        steps.begin("Drawing and writing")
        # All three are made first, so that a failure leaves no mix of old and new files.
        contents = [
            catalog_bytes(labelled_draw(snapshot), arguments.format),
            summary.to_json(findings).encode(),
            _overview(snapshot, arguments.figure),
        ]
        write_together(dict(zip(paths, contents, strict=True)))

    for line in (*study.changes_since_saved(snapshot), *report_lines(snapshot, findings)):
        say(line)
    say(f"Wrote {', '.join(path.name for path in paths)} to {folder}")


def _check_events(snapshot: Snapshot, catalog_format: str) -> None:
    """Fail now, not after the long steps, on too few events or a format that cannot hold them."""
    catalog_bytes(snapshot.kept.subset([0]), catalog_format)
    snapshot.image  # noqa: B018


def _make_room(folder: Path, paths: list[Path], source: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
        clashes = [path for path in paths if path.exists() and path.samefile(source)]
    except OSError as error:
        raise CatalogError(
            f"Cannot use {str(folder)!r} as a folder: {error.strerror}. Give another --out."
        ) from None
    if clashes:
        raise CatalogError(f"{clashes[0].name} would overwrite the input. Give another --out.")


def _overview(snapshot: Snapshot, picture_format: str) -> bytes:
    from ..figures import plot_overview  # Bad input should not wait for Matplotlib to load.

    file = BytesIO()
    plot_overview(snapshot.replenishment).savefig(file, format=picture_format)
    return file.getvalue()
