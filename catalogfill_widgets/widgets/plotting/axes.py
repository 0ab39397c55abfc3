"""Moved to `plots.axes`."""

from ...plots.axes import *  # noqa: F403
