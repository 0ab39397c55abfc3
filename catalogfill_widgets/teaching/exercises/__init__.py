"""Classroom exercises, each on a simulated catalog whose truth is hidden."""
