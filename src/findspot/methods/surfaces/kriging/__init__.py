"""Kriging."""
