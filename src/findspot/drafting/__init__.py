"""Helping a user to a study that runs: `init` and `check`."""
