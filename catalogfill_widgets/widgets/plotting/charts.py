"""Moved to `plots.events`."""

from ...plots.events import *  # noqa: F403
