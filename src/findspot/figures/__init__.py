"""One drawing for each method, and the HP-GL back end."""
