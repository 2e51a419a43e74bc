"""Real traits with many weak effects, run to the end."""
