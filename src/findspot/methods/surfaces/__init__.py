"""Variograms and interpolation."""
