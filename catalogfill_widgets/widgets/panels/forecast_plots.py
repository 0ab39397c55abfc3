"""Moved to `plots.forecast`."""

from ...plots.forecast import *  # noqa: F403
