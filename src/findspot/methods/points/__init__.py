"""Statistics of point patterns."""
