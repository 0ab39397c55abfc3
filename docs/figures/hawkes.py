"""The nonparametric productivity under the paper's priors and under the default ones."""

from matplotlib.figure import Figure

import catalogfill_widgets as cf
from catalogfill_widgets import palette
from catalogfill_widgets.errors import muted_warnings

PRIORS = {"paper": "The paper's priors", "weak": "The default priors"}


def draw() -> Figure:
    example = cf.example("hawkes-mixture")
    run = {"mark_space": (4, 10), "sweeps": 1200, "chains": 1, "seed": 0}
    figure = Figure(figsize=(7, 3), layout="tight")
    plots, color = figure.subplots(1, 2, sharey=True), palette.KERNEL["nonparametric"]
    for axes, (priors, title) in zip(plots, PRIORS.items(), strict=True):
        with muted_warnings():
            band = cf.sample_hawkes(example.observed, 4, priors=priors, **run).productivity()
        axes.fill_between(band.x, band.low, band.high, color=color, alpha=0.25, linewidth=0)
        axes.plot(band.x, band.mean, color, label="fitted, with a 95% band")
        true = example.hawkes.productivity(band.x)
        axes.plot(band.x, true, palette.TRUE, linestyle="--", label="true")
        axes.set(title=title, xlabel="Parent magnitude")
    plots[0].set_ylabel("Direct offspring")
    plots[0].legend()
    return figure
