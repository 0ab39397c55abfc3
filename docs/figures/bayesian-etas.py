"""The posterior of α, with and without allowing for the gap."""

from matplotlib.figure import Figure

import catalogfill_widgets as cf
from catalogfill_widgets import palette
from catalogfill_widgets.errors import muted_warnings


def draw() -> Figure:
    example = cf.example("sequence")
    figure = Figure(figsize=(6, 3), layout="tight")
    axes = figure.subplots()
    for kind, curve in (("observed", None), ("censored", example.completeness)):
        with muted_warnings():
            posterior = cf.sample_etas(example.observed, 2.5, completeness=curve, chains=2, seed=0)
        alpha = posterior.draws["alpha"]
        axes.hist(alpha, 25, density=True, color=palette.FIT[kind], alpha=0.7, label=kind)
    axes.axvline(example.parameters.alpha, color=palette.TRUE, linestyle="--", label="true")
    axes.set(xlabel="α", ylabel="Posterior density")
    axes.legend()
    return figure
