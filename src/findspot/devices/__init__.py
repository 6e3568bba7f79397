"""Serial capture, and the plotter."""
