"""Two single plots, side by side on a figure of one's own."""

from matplotlib.figure import Figure

import catalogfill_widgets as cf


def draw() -> Figure:
    study = cf.Study(cf.example("sequence"))
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    cf.plot_magnitudes(study, ax=left)
    cf.plot_frequency_magnitude(study, ax=right)
    return figure
