"""Triangulated irregular networks."""
