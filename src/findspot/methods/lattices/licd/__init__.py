"""Local indicators for categorical data."""
