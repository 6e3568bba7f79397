"""What `findspot check` asks of the boundary."""

import geopandas as gpd

from findspot.methods import checking
from findspot.methods.surfaces.sampling.recovery import check_spacing
from findspot.methods.surfaces.sampling.settings import Sampling
from findspot.regions.region import Region


def check_region(rows: gpd.GeoDataFrame, region: Region, settings: Sampling) -> None:
    """It must hold some of the rows, and not too many quadrats."""
    checking.check_region(rows, region, settings)
    if settings.data:
        check_spacing(region, min(settings.spacings))
