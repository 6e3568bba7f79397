"""NEIG's output file and listing, for gravity neighbours."""

import geopandas as gpd
import pandas as pd

from findspot.core.notes import warn
from findspot.methods.points.gravity.details import Details
from findspot.methods.points.gravity.settings import Gravity
from findspot.methods.points.listings import (
    MOST_LISTED,
    antana_file,
    by_point,
    neighbour_box,
    numbered,
    plain,
)
from findspot.methods.results import Part

# Each site's label and size, with its attractors' labels, sizes and attractions.
Site = tuple[str, float, list[tuple[str, float, float]]]


def gravity_listings(
    parts: list[Part[Details]], settings: Gravity, data: gpd.GeoDataFrame
) -> dict[str, str]:
    """The `out` file, which is in Antana format, and the `lst` file. A size stands for a type."""
    if sum(len(part.tables["attractors"]) for part in parts) > MOST_LISTED:
        warn(f"There are over {MOST_LISTED:,} attractors, so the text listings were not written.")
        return {}
    strata = numbered(part.stratum for part in parts)
    lines, listing = [], []
    for part in parts:
        sites = _sites(part.tables["attractors"])
        lines += [_line(strata[part.stratum], site, settings.k) for site in sites]
        heading = f"Stratum {part.stratum or 1}: Gravity neighbours, exponent {settings.exponent:g}"
        listing += [plain(heading), "", *_box(sites), ""]
    out = antana_file(lines, 2 + 2 * settings.k, data, {"Stratum": strata})
    return {"out": out, "lst": "\n".join(listing)}


def _sites(table: pd.DataFrame) -> list[Site]:
    return list(by_point(table, "attractor", "size", "attraction"))


def _line(stratum: int, site: Site, k: int) -> str:
    label, size, attractors = site
    cells = [f" #{name:>5}# {other:9.7g} {pull:12.7g}" for name, other, pull in attractors]
    cells += [f" #     # {'?':>9} {'?':>12}"] * (k - len(cells))
    return f"{stratum:2d} #{label:>5}# {size:9.7g}{''.join(cells)}"


def _box(sites: list[Site]) -> list[str]:
    wide = max(
        5, *(len(name) for label, _, near in sites for name in [label, *(n[0] for n in near)])
    )
    k = max(len(near) for _, _, near in sites)
    each = f" {'Point':>{wide}} {'Size':>9} {'Attraction':>12} |"
    head = f"| {'Point':>{wide}} {'Size':>9} ||"
    body = [
        f"| {label:>{wide}} {size:9.7g} ||"
        + "".join(f" {name:>{wide}} {other:9.7g} {pull:12.7g} |" for name, other, pull in near)
        for label, size, near in sites
    ]
    return neighbour_box(head, each, k, body)
