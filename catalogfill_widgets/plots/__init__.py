"""Each plot, described once. It is drawn on a `Surface`: a live widget, or Matplotlib axes."""
