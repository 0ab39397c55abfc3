"""Forecasts, and their tests against what happened."""
