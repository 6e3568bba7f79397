"""QGIS styles, which it reads from the table `layer_styles`."""

import re
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas as gpd
import numpy as np
import pandas as pd

from findspot.core import palette
from findspot.core.raster import Raster
from findspot.core.text import free_name
from findspot.outputs.contents import Contents, Item
from findspot.outputs.symbols import Symbols, symbols_for

_MARKERS = ("circle", "triangle", "square", "diamond", "pentagon", "star")


def layer_styles(items: list[Item], contents: Contents) -> pd.DataFrame:
    """A default style for each layer and raster."""
    rows = []
    for item in items:
        root = Element("qgis", version="3.22", styleCategories="Symbology")
        if isinstance(item.value, Raster):
            _raster_renderer(SubElement(root, "pipe"), item.value)
            geometry = ""
        elif isinstance(item.value, gpd.GeoDataFrame):
            _renderer(root, symbols_for(item, contents))
            geometry = free_name("geom", item.value.columns)
        else:
            continue
        # XML has no way to hold most control characters.
        style = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", tostring(root, encoding="unicode"))
        rows.append(("", "", item.name, geometry, item.name, style, "", True, "findspot", "", ""))
    columns = [
        "f_table_catalog",
        "f_table_schema",
        "f_table_name",
        "f_geometry_column",
        "styleName",
    ]
    columns += ["styleQML", "styleSLD", "useAsDefault", "description", "owner", "ui"]
    return pd.DataFrame(rows, columns=columns).assign(
        update_time=pd.Timestamp("2000-01-01", tz="UTC")
    )


def _renderer(root: Element, look: Symbols) -> None:
    renderer = SubElement(root, "renderer-v2", type="singleSymbol")
    colours = [*look.classes.values(), look.colour]
    if look.column is not None:
        renderer.attrib |= {"type": "categorizedSymbol", "attr": look.column}
        categories = SubElement(renderer, "categories")
        for number, name in enumerate([*look.classes, ""]):
            entry = {
                "value": name,
                "label": name or "No value",
                "symbol": str(number),
                "render": "true",
            }
            SubElement(categories, "category", entry)
    symbols = SubElement(renderer, "symbols")
    for number, colour in enumerate(colours):
        kind = "fill" if look.shape == "outline" else look.shape
        symbol = SubElement(symbols, "symbol", name=str(number), type=kind, alpha="1")
        layer = SubElement(symbol, "layer", {"class": f"Simple{kind.capitalize()}", "enabled": "1"})
        options = SubElement(layer, "Option", type="Map")
        for key, value in _properties(look.shape, colour, number).items():
            SubElement(options, "Option", name=key, value=value, type="QString")


def _properties(shape: str, colour: str, number: int) -> dict[str, str]:
    rgba = ",".join(str(part) for part in (*bytes.fromhex(colour[1:]), 255))
    marker = _MARKERS[number % len(_MARKERS)]
    return {
        "marker": {"name": marker, "color": rgba, "size": "1.6", "outline_style": "no"},
        "line": {"line_color": rgba, "line_width": "0.2"},
        "fill": {"color": rgba, "outline_color": "85,85,85,255", "outline_width": "0.1"},
        "outline": {"style": "no", "outline_color": rgba, "outline_width": "0.4"},
    }[shape]


def _raster_renderer(pipe: Element, raster: Raster) -> None:
    known = raster.values[np.isfinite(raster.values)]
    low, high = (known.min(), known.max()) if len(known) else (0, 1)
    limits = {"classificationMin": f"{low:.7g}", "classificationMax": f"{high:.7g}"}
    renderer = SubElement(
        pipe, "rasterrenderer", limits, type="singlebandpseudocolor", band="1", opacity="1"
    )
    ramp = SubElement(
        SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="INTERPOLATED"
    )
    for value, colour in zip(np.linspace(low, high, len(palette.RAMP)), palette.RAMP, strict=True):
        SubElement(
            ramp, "item", value=f"{value:.7g}", color=colour, label=f"{value:.3g}", alpha="255"
        )
