"""A bqplot figure with a raster under its marks, which shows every change that it is sent."""

from collections.abc import Sequence
from typing import Any

import bqplot as bq

from .. import host
from ..elements import Image
from .raster import render


class Canvas(bq.Figure):
    """bqplot ignores a new mark or picture that arrives while it is building a view.

    So both are announced again when the page reports that a view is ready. In a frame, ``image``
    and ``marks`` count as changed whenever they are sent.
    """

    marks: list[bq.Mark]

    def __init__(self, scales: dict[str, bq.Scale], **options: Any) -> None:
        picture = Image(value=render([], 1, 1))
        self.raster = bq.Image(image=picture, x=[0, 1], y=[0, 1], scales=scales, pixelated=False)
        # Otherwise the figure makes two more scales, which no mark of ours would use.
        shared = {"scale_x": scales["x"], "scale_y": scales["y"]}
        super().__init__(marks=[self.raster], padding_y=0, **shared, **host.NO_TOOLBAR, **options)

    def show_picture(self, png: bytes) -> None:
        if png != self.raster.image.value:
            self.raster.image.value = png
            self.raster.send_state("image")

    def show_marks(self, marks: Sequence[bq.Mark]) -> None:
        """Show these above the raster, the last on top."""
        self.marks = [self.raster, *marks]

    def show_again(self) -> None:
        self.raster.send_state("image")
        self.send_state("marks")
