"""Ripley's functions."""
