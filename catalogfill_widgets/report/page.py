"""`write_report`: one HTML page that needs no network."""

from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.resources import files
from io import BytesIO
from os import PathLike
from typing import Any

import jinja2
import numpy as np
from matplotlib.axes import Axes

from ..catalog import Catalog, Time
from ..completeness.magnitudes.b_change import (
    NO_PREDICTION,
    describe_comparison,
    describe_constancy,
)
from ..errors import Advice, CatalogError, muted_warnings
from ..figures.forecast import plot_forecast
from ..figures.map import plot_map
from ..figures.sheet import new_axes, whole_figure
from ..figures.single import plot_b_through_time, plot_frequency_magnitude, plot_magnitudes
from ..forecasting.aftershocks import AftershockForecast
from ..forecasting.table import NOT_OFFICIAL, TABLE_KEY, in_words
from ..io.atomic import write_together
from ..places import describe_places
from ..plots.map_layers import located
from ..study.forecast import describe_forecast, describe_outcome
from ..study.snapshot import Snapshot
from ..study.summary import package_version
from ..wording import counted, describe_period, describe_time
from .changes import changes_since
from .estimates import GRADE_MEANINGS, describe_missing, interval_text, parameter_rows
from .methods import methods_of
from .outlook import report_forecast, silence_warnings
from .record import ELEMENT_ID, Record, read_record
from .sources import check_target, study_of

#: The dots of a figure are a picture of this resolution. Its lines and text are vectors.
_DOTS_PER_INCH = 220


@dataclass
class Picture:
    """A figure and its caption, or the reason why there is none."""

    source: str = ""
    caption: str = ""
    problem: str = ""


@dataclass
class ForecastSection:
    """The forecast's part of the page."""

    issued: str = ""
    sentences: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    table: Any = None
    picture: Picture | None = None


def write_report(
    source: Any,
    path: str | PathLike[str],
    *,
    known_until: Time | None = None,
    previous: str | PathLike[str] | None = None,
    title: str | None = None,
) -> None:
    """Write one HTML page for a colleague. It needs no network and no Python, and prints well.

    It opens with the answer and its grade, the defects of the data, the forecast, a map and the
    gap. Then come the parameters, a methods paragraph made from the settings, and the references.
    A part that the catalog cannot support gives the reason instead.

    Parameters
    ----------
    source
        A `Study`, or anything that one starts from. A list of files or catalogs that overlap is
        merged, and of two reports of an event that of the later file is kept.
    path
        The page to write. It may be the ``previous`` one.
    known_until
        The time up to which the record is known, in UTC unless it names a zone. The quiet since
        the last event is then data, and later events are left out. The forecast starts here, or
        at the last event, unless the study sets ``forecast_start``.
    previous
        An earlier report of the sequence. The page then says what has changed, and why.
    title
        By default the largest shock, with its place and date.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import catalogfill_widgets as cf
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cf.write_report(cf.example("sequence"), f"{folder}/report.html", known_until=121)
    ...     "Aftershock forecast" in pathlib.Path(folder, "report.html").read_text("utf-8")
    True
    """
    check_target(path, source)
    record = None if previous is None else read_record(previous)
    with muted_warnings():
        page = report_bytes(study_of(source, known_until).snapshot(), record, title)
    write_together({path: page})


def report_bytes(
    snapshot: Snapshot, previous: Record | None = None, title: str | None = None
) -> bytes:
    """The content of the page."""
    catalog, answer = snapshot.selected, snapshot.assessment
    forecast, outlook = _outlook(snapshot)
    record = Record.of(snapshot, forecast)
    methods = methods_of(snapshot, forecast)
    title = title or _headline(snapshot)
    page = _template().render(
        title=title,
        subtitle=_subtitle(catalog, title),
        known_until=describe_time(catalog, catalog.end),
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        version=package_version(),
        answer=answer,
        is_usable=answer.trust != "unusable",
        grade_meaning=GRADE_MEANINGS[answer.trust],
        missing=describe_missing(answer),
        reasons=_findings(answer.reasons),
        changes=previous and changes_since(previous, record, snapshot),
        defects=list(zip(snapshot.defects, _findings(snapshot.defects.advice), strict=False)),
        outlook=outlook,
        map=_picture(lambda axes: _draw_map(axes, snapshot), 3.0, 3.0),
        gap=_picture(lambda axes: _draw_gap(axes, snapshot), 4.2, 3.0),
        parameters=parameter_rows(answer),
        magnitudes=_picture(lambda axes: _draw_magnitudes(axes, snapshot), 3.0, 2.4),
        b_curve=_picture(lambda axes: _draw_b(axes, snapshot), 4.2, 2.4),
        methods=methods,
        files=catalog.source_files,
        notes=_findings(catalog.report),
        record=record.to_json(),
    )
    return page.encode(errors="replace")


def _template() -> jinja2.Template:
    folder = files(__package__)
    pages = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    pages.globals |= {"style": folder.joinpath("page.css").read_text("utf-8")}
    pages.globals |= {"interval": interval_text, "record_id": ELEMENT_ID}
    pages.globals |= {"table_key": TABLE_KEY, "not_official": NOT_OFFICIAL}
    return pages.from_string(folder.joinpath("page.html").read_text("utf-8"))


def _findings(messages: Any) -> list[str]:
    """Without the ways out, which name arguments that the page's reader does not have."""
    return [Advice.of(message).finding for message in messages]


def _headline(snapshot: Snapshot) -> str:
    """The largest shock, where the catalog is one real sequence."""
    catalog = snapshot.selected
    if snapshot.given("example") or snapshot.awaits_choice or catalog.calendar_years:
        return catalog.name or "Earthquake catalog"
    row = int(catalog.magnitude.argmax())
    parts = [f"M{catalog.magnitude[row]:.1f}"]
    if located(catalog)[row]:
        assert catalog.longitude is not None and catalog.latitude is not None
        parts += describe_places(catalog.longitude[[row]], catalog.latitude[[row]])
    if catalog.origin is not None:
        date = catalog.to_dates(catalog.time[row])[0]
        parts.append(f"{date.day} {date:%B %Y} (UTC)")
    return ", ".join(parts) if parts[1:] else catalog.name or f"The {parts[0]} sequence"


def _subtitle(catalog: Catalog, title: str) -> str:
    magnitudes = f"M {catalog.magnitude.min():.3g} to {catalog.magnitude.max():.3g}"
    period = describe_period(catalog, catalog.start, catalog.end)
    events = f"{counted(len(catalog), 'event')} of {magnitudes}, from {period}"
    return events if catalog.name in ("", title) else f"{catalog.name}: {events}"


def _outlook(snapshot: Snapshot) -> tuple[AftershockForecast | None, ForecastSection]:
    catalog = snapshot.selected
    try:
        forecast = report_forecast(snapshot)
    except CatalogError as error:
        return None, ForecastSection(
            cautions=[f"No forecast could be made. {Advice.of(error).finding}"]
        )
    sentences, cautions = [describe_forecast(forecast)], list(forecast.warnings)
    happened = catalog if forecast.start < catalog.end else None
    if happened is None:
        cautions += silence_warnings(snapshot)
    else:
        check = forecast.compare(catalog)
        sentences.append(describe_outcome(forecast, check, catalog))
        cautions += check.warnings

    def draw(axes: Axes) -> str:
        plot_forecast(forecast, happened, ax=axes)
        return ""

    # The defects have their own section.
    cautions = [each for each in cautions if each not in snapshot.defects.advice]
    issued, table = describe_time(catalog, forecast.start), in_words(forecast.table())
    return forecast, ForecastSection(
        issued, sentences, _findings(cautions), table, _picture(draw, 3.2, 1.45)
    )


def _picture(draw: Callable[[Axes], str], width: float, height: float) -> Picture:
    """``draw`` returns the caption. The size is in inches, as printed."""
    axes, file = new_axes(height, width), BytesIO()
    try:
        caption = draw(axes)
    except CatalogError as error:
        return Picture(problem=Advice.of(error).finding)
    whole_figure(axes).savefig(file, format="svg", dpi=_DOTS_PER_INCH, metadata={"Date": None})
    return Picture(f"data:image/svg+xml;base64,{b64encode(file.getvalue()).decode()}", caption)


def _draw_map(axes: Axes, snapshot: Snapshot) -> str:
    plot_map(snapshot, ax=axes)
    return "The recorded epicentres, coloured by their order in time."


def _is_fillable(snapshot: Snapshot) -> bool:
    """A fill that fails, or that the answer cannot vouch for, is left out of the figures."""
    try:
        return snapshot.assessment.trust != "unusable" and snapshot.replenishment.added_count > 0
    except CatalogError:
        return False


def _draw_gap(axes: Axes, snapshot: Snapshot) -> str:
    is_filled = _is_fillable(snapshot)
    plot_magnitudes(snapshot, ax=axes, added=is_filled)
    catalog = snapshot.kept
    if not snapshot.completeness.gaps(snapshot.mc, catalog.start, catalog.end):
        return f"No gap shows among the events of M ≥ {snapshot.mc:g}."
    caption = "Under the line Mc(t), some events went unrecorded."
    if not is_filled:
        return caption
    added = counted(snapshot.replenishment.added_count, "orange event")
    caption += f" The {added} are one random draw of them, and are not real earthquakes."
    return " ".join([caption, *_findings(filter(None, [snapshot.disagreement]))])


def _draw_magnitudes(axes: Axes, snapshot: Snapshot) -> str:
    plot_frequency_magnitude(snapshot, ax=axes, added=_is_fillable(snapshot))
    return "The number of events at or above each magnitude. The dashed line is Gutenberg–Richter."


def _draw_b(axes: Axes, snapshot: Snapshot) -> str:
    curve, sentences = snapshot.b_through_time, []
    comparison = None
    if snapshot.given("b_before") or snapshot.given("b_after"):
        comparison = snapshot.b_comparison
        sentences.append(describe_comparison(comparison))
    plot_b_through_time(curve, comparison, ax=axes)
    is_changed = np.fmin(curve.p_value, comparison.p_value if comparison else 1) < 0.05
    caveat = NO_PREDICTION if is_changed else NO_PREDICTION.partition(". ")[0] + "."
    return " ".join([describe_constancy(curve), *sentences, caveat])
