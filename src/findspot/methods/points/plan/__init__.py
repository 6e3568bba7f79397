"""Distribution plans."""
