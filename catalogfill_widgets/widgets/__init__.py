"""Live panels that show a study."""
