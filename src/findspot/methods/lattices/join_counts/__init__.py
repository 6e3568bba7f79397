"""Join counts."""
