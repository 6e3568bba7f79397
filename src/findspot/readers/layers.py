"""GeoPackage, shapefile and GeoJSON layers."""

import warnings
from pathlib import Path

import geopandas as gpd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from findspot.core.coordinates import with_geometry
from findspot.core.errors import FindspotError, suggestion
from findspot.core.notes import inform, warn
from findspot.core.projection import parse_crs
from findspot.study.sources import FileOptions

LAYER_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json")


def read_layer(path: Path, options: FileOptions) -> gpd.GeoDataFrame:
    """Read one layer, indexed by feature number from 1."""
    try:
        with warnings.catch_warnings(record=True) as complaints:
            warnings.simplefilter("always", RuntimeWarning)
            layer = _choose_layer(path, options.layer)
            frame = pyogrio.read_dataframe(
                path, layer=layer, encoding=options.encoding, on_invalid="fix"
            )
    except (DataSourceError, DataLayerError) as error:
        raise FindspotError(
            f"The file cannot be read: {str(error).split(';')[0]} Export it again from its source."
        ) from None
    except UnicodeDecodeError:
        raise FindspotError("Its text cannot be decoded. Set `encoding:`, say to cp1252.") from None
    for message in dict.fromkeys(str(complaint.message) for complaint in complaints):
        warn(message)
    frame.index += 1
    frame = with_geometry(frame.set_crs(parse_crs(frame.crs), allow_override=True))
    if (shapely.get_type_id(frame.geometry.to_numpy()) == shapely.GeometryType.MULTIPOINT).any():
        inform("Each multipoint was split into points, which share its row number.")
        frame = frame.explode()
    return frame


def _choose_layer(path: Path, wanted: str | None) -> str:
    names = [name for name, geometry in pyogrio.list_layers(path) if geometry is not None]
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is None:
        raise FindspotError(f"Name the layer to read with `layer:`. {suggestion('', names)}")
    if wanted not in names:
        raise FindspotError(f"There is no layer '{wanted}'. {suggestion(wanted, names)}")
    return wanted
