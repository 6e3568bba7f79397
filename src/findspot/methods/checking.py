"""What `findspot check` asks of the boundary."""

import geopandas as gpd

from findspot.regions.polygons import clipped, valid_units
from findspot.regions.region import Region
from findspot.study.base import Analysis


def check_region(rows: gpd.GeoDataFrame, region: Region, settings: Analysis) -> None:
    """It must hold some of the rows."""
    clipped(valid_units(rows), region.outline)
