"""Classroom exercises, each on a catalog with a hidden truth."""
