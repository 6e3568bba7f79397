"""Boundaries and edge weights."""
