"""What the fits share: the search for a maximum, its errors, and the checks on chains."""
