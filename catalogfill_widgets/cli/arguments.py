"""The commands and their flags."""

import csv
import os
import re
import sys
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from typing import Any, NoReturn

from .console import complain

LOOPBACK = "127.0.0.1"
CATALOG_SUFFIXES = {"csv": "csv", "zmap": "zmap", "fdsn": "txt", "csep": "csep", "quakeml": "xml"}

#: Those of ``forecast_aftershocks``, spelt out here so that ``--help`` need not load SciPy.
REGIMES = "active", "subduction", "stable", "southern_california", "northern_california"

_USAGE_ERROR = 2
_LAST_PORT = 65535


def _time(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _name_or_position(text: str) -> str | int | None:
    """A longer number, such as a sheet called 2016, is a name."""
    return int(text) if re.fullmatch(r"[0-9]{1,2}", text) else text or None


def _names(text: str) -> list[str]:
    return [name.strip() for line in csv.reader(text.splitlines()) for name in line]


def _columns(text: str) -> list[str] | dict[str, str | int | None]:
    pairs = [name.partition("=") for name in _names(text)]
    if not any(sign for _, sign, _ in pairs):
        return _names(text)
    if not all(sign for _, sign, _ in pairs):
        raise ArgumentTypeError("give names in order, or role=heading pairs, but not both")
    return {role.strip(): _name_or_position(heading.strip()) for role, _, heading in pairs}


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > _LAST_PORT:
        raise ArgumentTypeError(f"give a whole number up to {_LAST_PORT}, not {text!r}")
    return int(text)


class _Corners(Action):
    def __call__(self, parser: ArgumentParser, into: Namespace, values: Any, *_: Any) -> None:  # type: ignore[override]
        if len(values) % 2:
            parser.error("--polygon takes a longitude and a latitude for each corner")
        setattr(into, self.dest, list(zip(values[::2], values[1::2], strict=True)))


def _flag(help: str, metavar: str | tuple[str, ...] | None = None, **more: Any) -> dict[str, Any]:
    several = {"nargs": len(metavar)} if isinstance(metavar, tuple) else {}
    return {"help": help, "metavar": metavar, **several, **more}


#: Arguments of ``read_catalog``.
READING = {
    "columns": _flag("time,magnitude,... in order, or role=heading,...", "NAMES", type=_columns),
    "timezone": _flag("of times that state none, such as Asia/Tokyo", "ZONE"),
    "date_order": _flag("of dates like 03/04/20", choices=("DMY", "MDY", "YMD"), type=str.upper),
    "calendar": _flag("of the dates", choices=("gregorian", "solar_hijri", "buddhist", "minguo")),
    "decimal": _flag("the mark in 1,234: a point or a comma", "MARK", choices=(".", ",")),
    "encoding": _flag("such as cp1252", "NAME"),
    "sheet": _flag("of a workbook, by name or from 0", "SHEET", type=_name_or_position),
}
#: Arguments of ``Catalog.select``: those that pick a place and a kind of event, and all of them.
PLACE = {
    "longitude": _flag("degrees east", ("WEST", "EAST"), type=float),
    "latitude": _flag("degrees north", ("SOUTH", "NORTH"), type=float),
    "circle": _flag("within KM of a point", ("LON", "LAT", "KM"), type=float),
    "polygon": _flag("inside these corners", "LON LAT", type=float, nargs="+", action=_Corners),
    "depth": _flag("in km", ("LEAST", "GREATEST"), type=float),
    "event_types": _flag("such as earthquake", "TYPE,...", type=_names),
}
SELECTION = {
    "start": _flag("a date, or a number on the catalog's scale", "TIME", type=_time),
    "end": _flag("likewise", "TIME", type=_time),
    "min_magnitude": _flag("leave smaller events out, of the output too", "M", type=float),
    **PLACE,
}
_SEQUENCE = {
    "sequence": _flag("the Nth largest sequence in the file, from 1", "N", type=int),
    "repair": {
        "help": "drop duplicates and wrong rows, and leave outages unscored, where warned of",
        "action": "store_true",
    },
}
#: Parameters of a ``Study``.
PARAMETERS = {
    "mc": _flag("the lowest magnitude to fill down to", "M", type=float),
    "b_value": _flag("draw magnitudes from Gutenberg-Richter with this b", "B", type=float),
    "method": _flag("bepit by default", choices=("bepit", "restore", "etas")),
    "locations": _flag("how epicentres are drawn", choices=("kernel", "delaunay")),
    "seed": _flag("0 by default", "N", type=int),
    "boundary": _flag("of the gap", choices=("automatic", "helmstetter", "windows", "blind_time")),
    "g": _flag("G in Mc(t) = M - G - H log10(t)", type=float),
    "h": _flag("H in the same", type=float),
    "shock_magnitude": _flag("the least M that opens such a gap", "M", type=float),
    "blind_time": _flag("days for which an event hides smaller ones", "DAYS", type=float),
    "window": _flag("events in a sliding window", "N", type=int),
    "step": _flag("events by which the window moves", "N", type=int),
    "significance": _flag("of the windows' test", "ALPHA", type=float),
}
_OTHER_PARAMETERS = {
    "box": _flag("fill this region", ("START", "END", "LOW", "HIGH"), type=_time),
    "fit_start": _flag("fit ETAS from here, with earlier events as history", "TIME", type=_time),
    "fit_end": _flag("fit ETAS up to here", "TIME", type=_time),
}
_OUTPUT = {
    "out": _flag("the folder to write to", "DIR", required=True),
    "format": _flag("of the catalog, csv by default", choices=CATALOG_SUFFIXES, default="csv"),
    "figure": _flag("png by default", choices=("png", "pdf", "svg"), default="png"),
    "no_etas": {"help": "replenish without fitting ETAS", "action": "store_true"},
}
_FORECAST = {
    "start": _flag(
        "a date, a number or 'end'; by default the catalog's end, or a saved study's own start",
        "TIME",
        type=_time,
        dest="forecast_start",
    ),
    "days": _flag(
        "the window of the opening sentence, 7 by default", "N", type=float, dest="forecast_days"
    ),
    "min_magnitude": _flag(
        "the smallest events that it counts", "M", type=float, dest="forecast_magnitude"
    ),
    "regime": _flag("active by default", choices=REGIMES, dest="forecast_regime"),
    "mc": _flag("from which the network is complete outside the gap", "M", type=float),
    "seed": _flag("0 by default", "N", type=int),
    "csv": _flag("also write the table here", "PATH"),
    "json": _flag("likewise, in the layout of the USGS's forecast.json", "PATH"),
}
_REPORT = {
    "out": _flag("the page to write", "PAGE.html", required=True),
    "known_until": _flag(
        "the record is known up to here, in UTC unless it ends like +08:00", "TIME", type=_time
    ),
    "previous": _flag("an earlier report, to say what has changed since", "PAGE.html"),
    "title": _flag("by default the largest shock, with its place and date", "TEXT"),
    "days": _flag("the forecast's window; a week at first, then a month", "N", type=float),
    "regime": _flag("of the forecast, active by default", choices=REGIMES),
    "supplement": _flag("also write the data that repeat the analysis", "PATH.zip"),
    "draws": _flag("replenished catalogs in it, 10 by default", "N", type=int, default=10),
}
_MARKING = {
    "out": _flag("the table's file; standard output by default", "PATH"),
    "catalog": _flag("a file on which exercises were set", "FILE", action="append", default=[]),
}
_SERVING = {
    "ip": _flag(f"the address to listen on, {LOOPBACK} by default", "ADDRESS", default=LOOPBACK),
    "port": _flag("the port to listen on", type=_port),
    "no_browser": {"help": "only print the address", "action": "store_true"},
    "no_compile": {"help": "start at once, and compile when needed", "action": "store_true"},
}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        complain(f"{message}. See `{self.prog} --help`.")
        raise SystemExit(_USAGE_ERROR)


def parse(argv: Sequence[str] | None) -> Namespace:
    """The arguments, with those meant for Jupyter or Voila as ``passed_on``."""
    words, parser = list(sys.argv[1:] if argv is None else argv), _parser()
    arguments, unknown = parser.parse_known_args(words or ["--help"])
    if unknown and arguments.command in ("lab", "app"):
        arguments, unknown = parser.parse_known_args(_with_values_joined(words, unknown))
        arguments.passed_on = [word for word in unknown if word.startswith("-")]
        unknown = [word for word in unknown if not word.startswith("-")]
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    return arguments


def given(arguments: Namespace, flags: Iterable[str]) -> dict[str, Any]:
    """Those of the flags that the user gave."""
    return {name: value for name in flags if (value := getattr(arguments, name)) is not None}


def with_flags(message: str) -> str:
    """A message, with the flag for each Python argument that it suggests."""
    flags = [_spelt(name) for name in READING if re.search(rf"\b{name}=", message)]
    flags += ["--repair"] * bool(re.search(r"\bcatalog\.(without_|with_outage)", message))
    return f"{message} (On the command line: {', '.join(flags)}.)" if flags else message


def _parser() -> ArgumentParser:
    parser = _Parser(prog="catalogfill", description="Find, fill and model the gaps in a catalog.")
    parser.add_argument("--version", action="version", version=version("catalogfill_widgets"))
    parser.set_defaults(passed_on=[])
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, what: str, **more: Any) -> ArgumentParser:
        return commands.add_parser(name, help=what, description=what, allow_abbrev=False, **more)

    servers = {
        "lab": ("Open the workbench in JupyterLab.", "JupyterLab"),
        "app": ("Serve the workbench as a page without code.", "Voila"),
    }
    for name, (what, server) in servers.items():
        serve = command(name, what, epilog=f"Any other flag is passed to {server}.")
        serve.add_argument("file", nargs="?", metavar="FILE", help="a catalog or a saved study")
        if name == "app":
            what = "serve the exercises: those on FILE, if it is given"
            serve.add_argument("--exercises", action="store_true", help=what)
        _add_flags(serve, {"serving": _SERVING, "reading the file": READING})

    what = "Grade a catalog and give one answer, replenish it and fit ETAS, without a notebook."
    run = command("run", what, usage="%(prog)s FILE --out DIR [flags]")
    run.add_argument("file", metavar="FILE", help="a catalog or a saved study")
    analysis = {
        "parameters (automatic, or as the study was saved, unless given)": PARAMETERS,
        "region and fit": _OTHER_PARAMETERS,
        "selecting events": SELECTION | _SEQUENCE,
        "reading the file": READING,
    }
    _add_flags(run, {"output": _OUTPUT, **analysis})

    what = "Print the chance and number of aftershocks. This is not an official warning."
    forecast = command("forecast", what, usage="%(prog)s FILE [flags]")
    forecast.add_argument("file", metavar="FILE", help="a catalog or a saved study")
    groups = {"forecast": _FORECAST, "selecting events": PLACE | _SEQUENCE}
    forecast.set_defaults(**dict.fromkeys(PARAMETERS | _OTHER_PARAMETERS | SELECTION))
    _add_flags(forecast, groups | {"reading the file": READING})

    what = "Write one HTML page with the answer, the defects, the forecast and the methods."
    report = command("report", what, usage="%(prog)s FILE... --out PAGE.html [flags]")
    report.add_argument(
        "files", nargs="+", metavar="FILE", help="a saved study, or catalogs that may overlap"
    )
    _add_flags(report, {"report": _REPORT, **analysis})

    what = "Mark the files that a class handed in, and write its table as CSV."
    mark = command("mark", what, usage="%(prog)s FILE... [flags]")
    mark.add_argument("files", nargs="+", metavar="FILE", help="a student's file, or a folder")
    _add_flags(mark, {"marking": _MARKING})

    fetch = command("fetch", "Download the real examples now, rather than on first use.")
    fetch.add_argument("names", nargs="*", metavar="NAME", help="all of them by default")

    command("compile", "Compile the numerical kernels now, rather than on first use.")
    return parser


def _add_flags(parser: ArgumentParser, groups: dict[str, dict[str, Any]]) -> None:
    for title, flags in groups.items():
        group = parser.add_argument_group(title)
        for name, details in flags.items():
            group.add_argument(_spelt(name), **details)


def _spelt(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _with_values_joined(words: list[str], unknown: list[str]) -> list[str]:
    """Write ``--browser firefox`` as ``--browser=firefox``, so that firefox is not the FILE."""
    joined = words[:1]
    for word in words[1:]:
        follows_flag = joined[-1] in unknown and re.fullmatch(r"--[^=]+", joined[-1])
        if follows_flag and not word.startswith("-") and not os.path.isfile(word):  # noqa: PTH113
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
