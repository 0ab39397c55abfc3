"""The overview of a replenishment.

BEPIT's follows Zhuang et al. (2019), figure 7; RESTORE's, Stallone and Falcone (2021), figures 3-5.
"""

import numpy as np
from matplotlib.figure import Figure

from .. import palette
from ..errors import CatalogError
from ..plots import events
from ..plots.map_layers import located
from ..plots.time_axes import time_axis
from ..replenish.bepit.result import BepitResult
from ..replenish.model import EtasReplenishment
from ..replenish.restore.method import RestoreResult
from .map import draw_catalog
from .paper import Paper
from .scene import Replenishment, Scene
from .sheet import FONT_SIZE, add_key, dot_key, letter, new_sheet
from .single import draw_counts, draw_history

_METHODS = {
    BepitResult: "BEPIT",
    RestoreResult: "RESTORE",
    EtasReplenishment: "the fitted ETAS model",
}
_LONGEST_NAME = 50


def plot_overview(result: BepitResult | RestoreResult | EtasReplenishment) -> Figure:
    """Draw a replenishment in six panels.

    For BEPIT they are those of Zhuang et al. (2019), figure 7: the record, its image, the
    restored image, that image filled, the replenished record and the cumulative counts. For
    RESTORE they follow Stallone and Falcone (2021), figures 3 to 5: magnitude against event
    number before and after, Mc(t), magnitude against time, the magnitude counts and the map.
    Time is logarithmic from each large shock, where there is one.

    Parameters
    ----------
    result
        From `bepit`, `restore`, or `replenish_etas`, which gets the panels of RESTORE.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and its ``savefig`` writes PDF, SVG or PNG.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> figure = cf.plot_overview(cf.bepit(cf.example().observed, 2.0, seed=0))
    >>> figure.axes[1].get_title("left")
    '(b) Observed image'
    """
    if not isinstance(result, Replenishment):
        raise CatalogError(
            "plot_overview() takes the result of bepit() or restore(), or of replenish_etas(), "
            f"not a {type(result).__name__}."
        )
    scene, recorded = Scene.of(result), Scene.of(result, added=False)
    figure, panels = new_sheet(_title(result), 2, 3)
    papers = [Paper(axes, corner=None) for axes in panels]
    if isinstance(result, BepitResult):
        titles, with_curve = _bepit_panels(papers, result, scene, recorded), papers[0]
    else:
        titles, with_curve = _restore_panels(papers, scene, recorded), papers[2]
    letter(zip(panels, titles, strict=True))
    added = len(scene.replenished) - len(scene.recorded)
    counts = (
        (f"{len(scene.recorded):,} recorded", palette.OBSERVED),
        (f"{added:,} added", palette.ADDED),
    )
    add_key(figure, [*(dot_key(*entry) for entry in counts), with_curve.handles[-1]])
    return figure


def _title(result: Replenishment) -> str:
    name = " ".join(result.catalog.name.split())
    name = name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"
    method = next(method for kind, method in _METHODS.items() if isinstance(result, kind))
    return f"{name}: " * bool(name) + f"{method}, M ≥ {result.mc:g}"


def _bepit_panels(
    papers: list[Paper], result: BepitResult, scene: Scene, recorded: Scene
) -> list[str]:
    draw_history(papers[0], recorded)
    events.draw_image(papers[1], result.image, result.region)
    events.draw_image(papers[2], result.restored, result.region)
    events.draw_restored_image(papers[3], result, result.region)
    draw_history(papers[4], scene)
    draw_counts(papers[5], scene)
    images = "Observed image", "Restored image", "Restored image, filled"
    return ["Recorded", *images, "Replenished", "Cumulative number"]


def _restore_panels(papers: list[Paper], scene: Scene, recorded: Scene) -> list[str]:
    magnitudes = events.magnitude_axis(scene.recorded, scene.mc)
    for paper, shown in zip(papers, (recorded, scene), strict=False):
        with paper.drawing(time_axis(shown.replenished, "number"), magnitudes):
            events.draw_magnitudes(paper, shown.layers)
    draw_history(papers[2], recorded)
    draw_history(papers[3], scene)
    totals = events.totals(scene.replenished)
    events.draw_gutenberg_richter(papers[4], totals, scene.mc, scene.b_value)
    places = papers[5].axes
    if np.any(located(scene.recorded)):
        draw_catalog(places, scene.replenished, "plain", is_small=True)
    else:
        places.text(0.5, 0.5, "The catalog has\nno epicentres.", ha="center", fontsize=FONT_SIZE)
        places.set(xticks=[], yticks=[])
    law = f"Magnitudes, b = {scene.b_value:.2f}"
    return ["Recorded", "Replenished", "Completeness", "Replenished, in time", law, "Epicentres"]
