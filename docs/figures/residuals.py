"""A rate that drops on day 130, against the model fitted up to then."""

from matplotlib.figure import Figure

import catalogfill_widgets as cf


def draw() -> Figure:
    fit = cf.fit_etas(cf.example("quiescence").observed, 2.0, end=130)
    return cf.plot_residuals(cf.residuals(fit, end=160, level=0.99))
