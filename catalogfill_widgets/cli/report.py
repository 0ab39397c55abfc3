"""``catalogfill report``: one page for a colleague, and the supplement of a paper."""

from argparse import Namespace
from pathlib import Path

from ..errors import CatalogError, check_count
from ..io.atomic import write_together
from ..report.page import report_bytes
from ..report.record import read_record
from ..report.sources import check_target, merged_study, study_of
from ..report.supplement import supplement_bytes
from .console import Steps, say, waiting
from .opening import apply_flags, as_days, open_study


def report(arguments: Namespace) -> None:
    paths = [path for path in (arguments.out, arguments.supplement) if path]
    for path in paths:
        check_target(path, arguments.files)
    if len({Path(path).expanduser().resolve() for path in paths}) < len(paths):
        raise CatalogError("--out and --supplement must be different files.")
    check_count("--draws", arguments.draws)
    with waiting("Reading"):
        previous = None if arguments.previous is None else read_record(arguments.previous)
        study = merged_study([open_study(arguments, file) for file in arguments.files])
        apply_flags(study, arguments)
        settings = {"forecast_days": arguments.days, "forecast_regime": arguments.regime}
        study.update(**{name: value for name, value in settings.items() if value is not None})
        if arguments.known_until is not None:
            study = study_of(study, as_days(study.catalog, arguments.known_until))
        snapshot = study.snapshot()

    with Steps(1 + len(paths)) as steps:
        steps.begin("Assessing")
        answer = snapshot.assessment
        steps.begin("Forecasting and drawing")
        contents = [report_bytes(snapshot, previous, arguments.title)]
        if arguments.supplement:
            steps.begin("Drawing the supplement")
            contents.append(supplement_bytes(snapshot, arguments.draws))
        write_together(dict(zip(paths, contents, strict=True)))

    say(f"{answer.trust.upper()}. {answer.sentence}")
    if snapshot.awaits_choice:
        say(
            f"The file holds {len(snapshot.sequences):,} sequences. --sequence 1 picks the largest."
        )
    say(f"Wrote {' and '.join(paths)}")
