"""Comparing archived results with those of a rerun."""

import filecmp
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

# They record versions and paths, which a faithful rerun may change.
_NOT_COMPARED = ("findspot_provenance", "findspot_dictionary")
# Another processor or library version may round the last digits differently.
TOLERANCE = 1e-7


def differences(archived: Path, fresh: Path, name: str) -> tuple[list[str], list[str]]:
    """The tables, listings and rasters that differ; and the figures whose bytes differ."""
    numbers, figures = [], []
    for old in sorted(archived.glob("*/*")):
        path = old.relative_to(archived)
        new = fresh / path
        if old.stem in _NOT_COMPARED or (new.exists() and filecmp.cmp(old, new, shallow=False)):
            continue
        if new.exists() and path.parts[0] == "figures":
            figures.append(path.as_posix())
        elif not (new.exists() and old.suffix == ".csv" and _same_table(old, new)):
            numbers.append(path.as_posix())
    return numbers + _changed_rasters(archived / f"{name}.gpkg", fresh / f"{name}.gpkg"), figures


def _close(old: np.ndarray, new: np.ndarray, tolerance: float) -> bool:
    if old.shape != new.shape:
        return False
    known = old[np.isfinite(old)]
    # Against the spread and not the size, or a northing could be out by half a metre.
    slack = tolerance * (np.ptp(known) if len(known) else 0) + 1e-12
    return bool(np.allclose(old, new, rtol=tolerance / 1000, atol=slack, equal_nan=True))


def _same_table(archived: Path, fresh: Path) -> bool:
    """A later findspot may add columns, so only the archived ones are compared."""
    old, new = (pd.read_csv(path, low_memory=False) for path in (archived, fresh))
    if len(old) != len(new) or not set(old) <= set(new):
        return False
    return all(_same_column(old[name], new[name]) for name in old if name != "samples")


def _same_column(old: pd.Series, new: pd.Series) -> bool:
    if old.dtype.kind in "if" and new.dtype.kind in "if":
        return _close(old.to_numpy(float), new.to_numpy(float), TOLERANCE)
    if old.name == "wkt" and not old.equals(new):
        found = (
            one.dropna().str.findall(r"-?\d[\d.e+-]*").explode().to_numpy(float)
            for one in (old, new)
        )
        before, after = found
        return before.shape == after.shape and bool(
            np.allclose(before, after, rtol=1e-10, atol=1e-6, equal_nan=True)
        )
    return old.equals(new)


def _changed_rasters(archived: Path, fresh: Path) -> list[str]:
    import rasterio

    def read(path: Path, table: str) -> np.ndarray:
        with rasterio.open(path, driver="GPKG", TABLE=table) as raster:
            return raster.read(1, masked=True).astype(float).filled(np.nan)

    query = "SELECT table_name FROM gpkg_contents WHERE data_type = '2d-gridded-coverage'"
    try:
        with closing(sqlite3.connect(f"{archived.as_uri()}?immutable=1", uri=True)) as database:
            tables = [name for (name,) in database.execute(query)]
        # Rasters hold 32-bit numbers.
        return [
            f"raster {one}"
            for one in tables
            if not _close(read(archived, one), read(fresh, one), 1e-4)
        ]
    except (sqlite3.Error, rasterio.errors.RasterioError):
        return [archived.name]
