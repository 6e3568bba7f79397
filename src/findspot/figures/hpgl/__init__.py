"""A matplotlib back end for the HP 7475A pen plotter."""
