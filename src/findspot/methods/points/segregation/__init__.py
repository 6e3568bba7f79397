"""Segregation of types."""
