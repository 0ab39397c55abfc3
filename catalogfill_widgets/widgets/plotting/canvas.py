"""A bqplot figure with a raster under its marks, which shows every change that it is sent."""

from collections.abc import Sequence
from threading import RLock
from typing import Any

import bqplot as bq
import ipywidgets as w

from .raster import render


class Canvas(bq.Figure):
    """bqplot ignores a new mark or picture that arrives while it is building a view.

    So both are sent again when the page reports that a view is ready.
    """

    marks: list[bq.Mark]

    def __init__(self, scales: dict[str, bq.Scale], **options: Any) -> None:
        # An Image mark repaints only when it is given another widget, so two take turns.
        self._frames = [w.Image(value=render([], 1, 1)) for _ in range(2)]
        self.raster = bq.Image(
            image=self._frames[0], x=[0, 1], y=[0, 1], scales=scales, pixelated=False
        )
        self._blank = bq.Lines(scales=scales)
        self._showing = RLock()
        self.owned = [*self._frames, self._blank]
        super().__init__(marks=[self.raster], padding_y=0, display_toolbar=False, **options)

    def show_picture(self, png: bytes) -> None:
        if png != self._frames[0].value:
            self._flip(png)

    def show_marks(self, marks: Sequence[bq.Mark]) -> None:
        """Show these above the raster, the last on top."""
        with self._showing:
            blank = [self._blank] if self._blank in self.marks else []
            self.marks = [self.raster, *marks, *blank]

    def _flip(self, png: bytes) -> None:
        with self._showing:
            self._frames.reverse()
            self._frames[0].value = png
            self.raster.image = self._frames[0]

    def show_again(self) -> None:
        with self._showing:
            self._flip(self._frames[0].value)
            # An equal list would be no news to the browser, so a blank mark comes or goes.
            others = [mark for mark in self.marks if mark is not self._blank]
            self.marks = others if self._blank in self.marks else [*others, self._blank]
