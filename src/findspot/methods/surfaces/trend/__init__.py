"""Trend surfaces."""
