"""Simulated and real example catalogs."""
