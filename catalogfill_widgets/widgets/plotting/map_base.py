"""Moved to `plots.map_base`."""

from ...plots.map_base import *  # noqa: F403
