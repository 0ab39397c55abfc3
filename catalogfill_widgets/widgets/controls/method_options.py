"""The rarer options of BEPIT and RESTORE, for the drawers under "More".

Each shows only while it has an effect, so that a drawer stays short.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as w

from ...study.replenish import LOCATION_OPTIONS, METHOD_OPTIONS
from ...study.snapshot import Snapshot
from ...wording import describe_time
from ..card import Text, styled
from ..inputs import set_visible
from ..panel import Limits, Panel

_CHOICES: dict[str, tuple[str, str, Mapping[str, Any]]] = {
    "rate": (
        "Rate in the gap",
        "Where BEPIT takes the true rate from. Automatic is the times for the automatic boundary, "
        "and the events outside the region for any other",
        {"Automatic": None, "From the times": "times", "Outside the region (paper)": "region"},
    ),
    "marks": (
        "Added magnitudes",
        "Where BEPIT takes the distribution of magnitudes from. Automatic is the law where the "
        "rate is from the times or you have moved b, and else the data's own",
        {"Automatic": None, "The data's own": "data", "Gutenberg–Richter": "gutenberg_richter"},
    ),
    "snap_onset": (
        "Region's start",
        "Whether a region that starts close to a large shock is moved onto it",
        {"On the nearest shock": True, "Exactly as drawn": False},
    ),
    "times": (
        "Added times",
        "How RESTORE spreads the events of each step of the boundary over its time",
        {"Follow the rate": "observed", "Uniform (paper)": "uniform"},
    ),
    "locations": (
        "Added epicentres",
        "How the added events are placed on the map",
        {
            "Near recorded ones": "kernel",
            "Triangles (BEPIT paper)": "delaunay",
            "Grid (RESTORE paper)": "grid",
        },
    ),
    "alignment": (
        "Windows",
        "Which window gives a step its Mc. Trailing ones keep a gap open after it has closed. "
        "Changing it selects the windowed boundary",
        {"Centred": "centred", "Trailing (paper)": "trailing"},
    ),
    "gap_rule": (
        "A gap is where",
        "The paper's rule misses short gaps, and the steep start of long ones. Changing it "
        "selects the windowed boundary",
        {"Small events are scarce": "tested", "Mc rises by 2σ (paper)": "plain"},
    ),
}
_SLIDERS: dict[str, tuple[str, str, Limits]] = {
    "knot_spacing": (
        "Events per knot",
        "BEPIT reads the rate in the gap from groups of this many recorded events. 1 is the "
        "paper's form, which makes false bursts and fills the first minutes too thinly",
        (1, 30, 1),
    ),
    "smoothing": (
        "Smoothing, km",
        "How far an added epicentre strays from the recorded one that it is drawn around",
        (0.1, 20, 0.1),
    ),
    "map_bin": ("Map bin, °", "The size of the grid's cells", (0.005, 0.2, 0.005)),
    "neighbours": (
        "Neighbours",
        "How many recorded events, nearest in time, guide each added epicentre",
        (5, 200, 5),
    ),
    "time_cells": ("Cells in time", "L1: the homogeneity test's cells along time", (2, 12, 1)),
    "magnitude_cells": (
        "Cells in magnitude",
        "L2: the homogeneity test's cells along magnitude",
        (2, 12, 1),
    ),
}


def fill_options(panel: Panel) -> dict[str, w.Widget]:
    """Those of the method in use and of its epicentres, by the parameter's name."""

    def is_in_use(snapshot: Snapshot, name: str) -> bool:
        method, locations = snapshot.given("method"), snapshot.given("locations")
        return name in ("locations", *METHOD_OPTIONS[method], *LOCATION_OPTIONS[locations])

    of_methods = [name for names in METHOD_OPTIONS.values() for name in names]
    names = [*of_methods, "locations", "smoothing", "map_bin", "neighbours"]
    return _shown_while(panel, {name: _control(panel, name) for name in names}, is_in_use)


def window_options(panel: Panel, *, always: bool = False) -> dict[str, w.Widget]:
    """Those of the sliding windows. Unless ``always``, only while windows set the boundary."""

    def days(snapshot: Snapshot) -> Limits:
        start, end = snapshot.selected.start, snapshot.selected.end
        return start, end, 10.0 ** (math.floor(math.log10(end - start or 1)) - 3)

    def say_quiet_period(snapshot: Snapshot) -> None:
        catalog, end = snapshot.selected, snapshot.quiet_end
        quiet.say(
            f"{(catalog.time < end).sum():,} events come before {describe_time(catalog, end)}."
        )

    def is_in_use(snapshot: Snapshot, name: str) -> bool:
        # The end of the quiet period, once it is set, gives Mc under every boundary.
        is_set = name.startswith("quiet") and snapshot.given("quiet_end") is not None
        return (
            always
            or is_set
            or snapshot.restore_finds_gaps
            or snapshot.given("boundary") == "windows"
        )

    controls = {name: _control(panel, name) for name in ("alignment", "gap_rule")}
    tooltip = "The day on which the sequence begins. The events before it give Mc and its σ"
    controls["quiet_end"] = panel.slider("quiet_end", "Quiet until", tooltip, days)
    controls["quiet_period"] = quiet = styled(Text(), "cf-faint")
    panel.watch(say_quiet_period, quiet, lane="sliders")
    return _shown_while(panel, controls, is_in_use)


def cell_options(panel: Panel) -> dict[str, w.Widget]:
    """The cells of the homogeneity test."""
    return {name: _control(panel, name) for name in ("time_cells", "magnitude_cells")}


def _control(panel: Panel, name: str) -> w.Widget:
    if name in _CHOICES:
        return panel.choice(name, *_CHOICES[name])
    return panel.slider(name, *_SLIDERS[name])


def _shown_while(
    panel: Panel, controls: dict[str, w.Widget], is_in_use: Callable[[Snapshot, str], bool]
) -> dict[str, w.Widget]:
    def follow(snapshot: Snapshot) -> None:
        for name, control in controls.items():
            set_visible(control, is_in_use(snapshot, name))

    panel.watch(follow, lane="choices")
    return controls
