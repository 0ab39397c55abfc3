"""``catalogfill forecast``: the aftershock table of a file."""

from argparse import Namespace
from pathlib import Path

from ..catalog import DAYS_PER_YEAR
from ..errors import CatalogError
from ..forecasting.aftershocks import forecast_aftershocks
from ..forecasting.table import NOT_OFFICIAL, TABLE_KEY, in_words
from ..study.forecast import describe_forecast, describe_outcome
from .arguments import given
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
        if isinstance(arguments.forecast_start, float) and catalog.calendar_years:
            arguments.forecast_start *= DAYS_PER_YEAR
        study.update(**given(arguments, _SETTINGS))
        days, start, counted, regime = map(study.given, _SETTINGS)
        forecast = forecast_aftershocks(
            catalog, days or _WEEK, start, counted, study.seed, regime=regime, mc=arguments.mc
        )
        # The layout that can be refused goes first, so that a refusal leaves no file.
        if arguments.json:
            forecast.to_json(arguments.json)
        if arguments.csv:
            forecast.to_csv(arguments.csv)

    lines, cautions = [describe_forecast(forecast)], list(forecast.warnings)
    if forecast.start < catalog.end:
        check = forecast.compare(catalog)
        lines.append(describe_outcome(forecast, check, catalog))
        cautions += check.warnings
    lines += ["", TABLE_KEY, *in_words(forecast.table()).to_string().splitlines(), ""]
    for line in (*lines, *(f"Warning: {text}" for text in cautions), NOT_OFFICIAL):
        say(line)


def _check_outputs(arguments: Namespace) -> None:
    names = [name for name in (arguments.file, arguments.csv, arguments.json) if name]
    if len({Path(name).expanduser().resolve() for name in names}) < len(names):
        raise CatalogError("--csv and --json must differ from the input and from each other.")
