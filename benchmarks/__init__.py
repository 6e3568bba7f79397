"""Measurements of speed, memory and the truthfulness of the tests. See docs/performance.md."""
