"""Data sets made from other data sets and from boundaries."""
