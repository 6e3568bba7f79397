"""Each type's share of the finds, across the site."""
