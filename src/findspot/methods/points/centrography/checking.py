"""What `findspot check` asks of the boundary."""

import geopandas as gpd

from findspot.methods.points import checking
from findspot.methods.points.centrography.quadrats import side_of
from findspot.methods.points.centrography.settings import Centrography
from findspot.regions.region import Region


def check_region(rows: gpd.GeoDataFrame, region: Region, settings: Centrography) -> None:
    """It must hold enough points, and not too many quadrats."""
    checking.check_region(rows, region, settings)
    side_of(region, settings)
