"""Mc(t) fitted to the magnitudes, with the detection model of Ogata and Katsura (1993)."""
