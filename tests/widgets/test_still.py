import base64
import io

import numpy as np
import pytest
from PIL import Image, ImageColor

import catalogfill_widgets as cf
from catalogfill_widgets import palette
from catalogfill_widgets.plots.axes import Axis
from catalogfill_widgets.widgets.plotting.plot import Plot
from catalogfill_widgets.widgets.plotting.still import picture_of
from tests.widgets.helpers import settle

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


def where(png, color):
    """The rows and columns of the pixels of about this colour."""
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), int)
    return np.nonzero(np.abs(pixels - ImageColor.getrgb(color)).max(axis=2) < 25)


def test_marks_lie_where_their_values_put_them():
    plot = Plot("α")
    with plot.drawing(Axis("x", 0, 10), Axis("y", 0, 10)):
        plot.line("rising", [0, 5, np.nan, 9, 1e9], [0, 5, np.nan, 9, 1e9], palette.TRUE)
        plot.markers("top left", [1], [9], palette.ALERT, size=80)
    png = picture_of([plot])
    plot.close()
    (rows, columns), (row, column) = (where(png, color) for color in (palette.TRUE, palette.ALERT))
    assert np.corrcoef(rows, columns)[0, 1] < -0.99
    across = (columns - columns.min()) / np.ptp(columns)
    assert not ((across > 0.53) & (across < 0.87)).any()
    assert (column.mean() - columns.min()) / np.ptp(columns) == pytest.approx(0.1, abs=0.02)
    assert (row.mean() - rows.min()) / np.ptp(rows) == pytest.approx(0.1, abs=0.02)


def test_the_copy_has_the_answer_and_the_open_tab_alone(opened):
    catalog = cf.example().observed.replace(name="<script>quake")
    bench = opened(cf.Workbench, catalog)
    still = bench._still.take()
    assert bench.study.assessment.sentence in still["text/plain"]
    assert "&lt;script&gt;quake" in still["text/html"]
    assert "<script" not in still["text/html"] and "<button" not in still["text/html"]
    assert len(where(base64.b64decode(still["image/png"]), palette.ADDED)[0]) > 1000

    bench.tabs.show("Catalog")
    settle(bench.study)
    turned = bench._still.take()
    assert "BEPIT image" in still["text/html"] and "BEPIT image" not in turned["text/html"]
    assert turned["image/png"] != still["image/png"]
