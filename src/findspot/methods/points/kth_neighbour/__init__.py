"""k-th neighbours."""
