"""Moran's I."""
