"""What the workflow rules call."""
