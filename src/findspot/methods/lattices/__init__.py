"""Statistics of grids and parcel maps."""
