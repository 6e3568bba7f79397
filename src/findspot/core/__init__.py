"""What every layer shares: errors, notes, columns, coordinates and randomness."""
