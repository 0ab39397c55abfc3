"""Moved to `plots.time_axes`."""

from ...plots.time_axes import *  # noqa: F403
