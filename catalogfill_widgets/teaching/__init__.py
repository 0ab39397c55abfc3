"""Exercises, and methods scored against a known truth."""
