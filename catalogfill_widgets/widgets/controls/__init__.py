"""What the user clicks, drags and types."""
