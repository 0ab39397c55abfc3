"""RESTORE: Stallone and Falcone (2021)."""
