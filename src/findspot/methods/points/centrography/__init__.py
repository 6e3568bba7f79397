"""Centres, ellipses and the quadrat test."""
