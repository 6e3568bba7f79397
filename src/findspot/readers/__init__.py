"""Files to GeoDataFrames."""
