"""Checking a catalog before believing it: detectors, the words for what they find, and merging."""
