"""``catalogfill forecast``: the aftershock table of a file."""

from argparse import Namespace
from functools import partial
from pathlib import Path

from ..catalog import DAYS_PER_YEAR
from ..errors import Advice, CatalogError
from ..forecasting.aftershocks import forecast_aftershocks
from ..forecasting.table import NOT_OFFICIAL, TABLE_KEY, in_words
from ..io.atomic import write_together
from ..study.file import is_study_file
from ..study.forecast import describe_forecast, describe_outcome
from .arguments import given, with_flags
from .console import say, waiting
from .opening import apply_flags, open_study

_WEEK = 7.0
_SETTINGS = "forecast_days", "forecast_start", "forecast_magnitude", "forecast_regime"


def print_forecast(arguments: Namespace) -> None:
    _check_outputs(arguments)
    with waiting("Forecasting"):
        study = open_study(arguments)
        apply_flags(study, arguments)
        catalog = study.selected
        if arguments.forecast_start == "end":
            arguments.forecast_start = catalog.end
        elif isinstance(arguments.forecast_start, float) and catalog.calendar_years:
            arguments.forecast_start *= DAYS_PER_YEAR
        study.update(**given(arguments, _SETTINGS))
        # A saved study gives the forecast that it showed, with its own automatic window.
        read = partial(getattr, study) if is_study_file(arguments.file) else study.given
        days, start, counted, regime = map(read, _SETTINGS)
        forecast = forecast_aftershocks(
            catalog, days or _WEEK, start, counted, study.seed, regime=regime, mc=arguments.mc
        )
        layouts = {arguments.json: forecast.to_json, arguments.csv: forecast.to_csv}
        write_together({path: text().encode() for path, text in layouts.items() if path})

    repairs = [note for note in catalog.report if Advice.of(note).kind == "repair"]
    lines, cautions = [*repairs, describe_forecast(forecast)], list(forecast.warnings)
    if forecast.start < catalog.end:
        check = forecast.compare(catalog)
        lines.append(describe_outcome(forecast, check, catalog))
        cautions += check.warnings
    lines += ["", TABLE_KEY, *in_words(forecast.table()).to_string().splitlines(), ""]
    for line in (*lines, *(f"Warning: {with_flags(text)}" for text in cautions), NOT_OFFICIAL):
        say(line)


def _check_outputs(arguments: Namespace) -> None:
    names = [name for name in (arguments.file, arguments.csv, arguments.json) if name]
    if len({Path(name).expanduser().resolve() for name in names}) < len(names):
        raise CatalogError("--csv and --json must differ from the input and from each other.")
