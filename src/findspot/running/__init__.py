"""Planning, launching and serving jobs."""
