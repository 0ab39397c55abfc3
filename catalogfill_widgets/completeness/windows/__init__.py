"""Mc(t) by the sliding windows of Stallone and Falcone (2021)."""
