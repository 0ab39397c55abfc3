"""The b-value and the magnitude of completeness of a whole catalog."""
