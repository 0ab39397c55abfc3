"""Draw each script of docs/figures into a folder: draw_figures.py FOLDER [NAME ...]."""

import runpy
import sys
from io import BytesIO
from pathlib import Path

from PIL import Image

from catalogfill_widgets.errors import muted_warnings

SCRIPTS = Path(__file__).parents[1] / "figures"
# About twice the width of the site's text, for dense screens.
WIDTH = 1400


def save(script: Path, folder: Path) -> None:
    with muted_warnings():
        figure = runpy.run_path(str(script))["draw"]()
    figure.savefig(picture := BytesIO(), dpi=WIDTH / figure.get_figwidth(), facecolor="white")
    # A palette makes the file a third of the size, which matters for those that are committed.
    small = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    small.save(folder / f"{script.stem}.png", optimize=True)


if __name__ == "__main__":
    folder, *names = sys.argv[1:]
    for script in [SCRIPTS / f"{name}.py" for name in names] or sorted(SCRIPTS.glob("*.py")):
        save(script, Path(folder))
