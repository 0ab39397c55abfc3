"""The sliders that more than one panel offers."""

import numpy as np

from ...study.snapshot import Snapshot
from ..inputs import Slider
from ..panel import Limits, Panel


def magnitude_limits(snapshot: Snapshot) -> Limits:
    """From the smallest magnitude to one that still keeps a few events."""
    catalog = snapshot.selected
    few = np.sort(catalog.magnitude)[-min(10, len(catalog))]
    return catalog.magnitude.min(), few, max(catalog.magnitude_step, 0.05)


def above_mc(snapshot: Snapshot) -> Limits:
    return snapshot.mc, *magnitude_limits(snapshot)[1:]


def mc_slider(panel: Panel) -> Slider:
    tooltip = "The lowest magnitude kept: the catalog is complete above it, outside the gap"
    return panel.slider("mc", "Mc", tooltip, magnitude_limits)


def b_slider(panel: Panel) -> Slider:
    tooltip = "The b-value. Moving it draws added magnitudes from the Gutenberg–Richter law"
    return panel.slider("b_value", "b", tooltip, (0.4, 1.8, 0.01))


def g_slider(panel: Panel) -> Slider:
    tooltip = "One day after a shock, Mc lies G below its magnitude. Moving it selects this curve"
    return panel.slider("g", "G", tooltip, (2.5, 7.0, 0.01))


def h_slider(panel: Panel) -> Slider:
    tooltip = "Mc falls by H for each tenfold of time after a shock. Moving it selects this curve"
    return panel.slider("h", "H", tooltip, (0.1, 2.0, 0.01))


def window_slider(panel: Panel) -> Slider:
    def limits(snapshot: Snapshot) -> Limits:
        return 20, min(5000, max(len(snapshot.kept) // 2, 40)), 10

    tooltip = "Events in each sliding window. Moving it selects the windowed boundary"
    return panel.slider("window", "Window", tooltip, limits, when=lambda s: not _is_blind(s))


def blind_time_slider(panel: Panel) -> Slider:
    """It takes the place of the window's slider while that boundary is in use."""
    tooltip = "The blind time: for so many seconds after any event, smaller ones are missed"
    limits = 1, 600, 1
    return panel.slider("blind_time", "Blind (s)", tooltip, limits, unit=1 / 86_400, when=_is_blind)


def _is_blind(snapshot: Snapshot) -> bool:
    return snapshot.given("boundary") == "blind_time"


def step_slider(panel: Panel) -> Slider:
    tooltip = "Events by which the window slides. Moving it selects the windowed boundary"
    return panel.slider("step", "Window step", tooltip, lambda snapshot: (5, snapshot.window, 5))
