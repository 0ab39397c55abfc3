"""The built-in sequence, replayed."""

from matplotlib.figure import Figure

import catalogfill_widgets as cf


def draw() -> Figure:
    return cf.plot_replay(cf.replay_forecasts(cf.example("sequence").observed, seed=0))
