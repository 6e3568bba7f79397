"""Gravity neighbours."""
