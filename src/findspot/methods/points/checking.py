"""What `findspot check` asks of the boundary."""

import geopandas as gpd

from findspot.core.errors import FindspotError
from findspot.methods.points.pattern import check_pattern
from findspot.regions.inside import inside
from findspot.regions.region import Region
from findspot.study.base import Analysis, as_list


def check_region(rows: gpd.GeoDataFrame, region: Region, settings: Analysis) -> None:
    """It must hold enough points."""
    dimensions = getattr(settings, "dimensions", 2)
    if dimensions == 3 and not region.has_heights:
        raise FindspotError("`dimensions: 3` needs a boundary with a `z_range`. Add one.")
    k = max(as_list(getattr(settings, "k", 1)))
    check_pattern(inside(rows, region), k, dimensions if rows.has_z.all() else 2)
