"""The study file: its models, its loading and its error messages."""
