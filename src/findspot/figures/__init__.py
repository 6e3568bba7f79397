"""The page, plans, colours and the HP-GL back end."""
