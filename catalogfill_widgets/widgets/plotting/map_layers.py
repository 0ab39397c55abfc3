"""Moved to `plots.map_layers`."""

from ...plots.map_layers import *  # noqa: F403
