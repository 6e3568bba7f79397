"""Making one point of the several shots of an object, and keeping its long axis."""

from collections.abc import Collection, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from findspot.core.columns import attributes, classes, find_column
from findspot.core.coordinates import point_coordinates, tolerance, with_geometry
from findspot.core.errors import FindspotError, counted, naming_rows
from findspot.core.frames import ready
from findspot.core.notes import collecting, inform, warn
from findspot.core.text import fold, free_name
from findspot.study.base import as_list

ENDS = ("axis_x1", "axis_y1", "axis_z1", "axis_x2", "axis_y2", "axis_z2")
AXIS = (*ENDS, "axis_length", "axis_bearing", "axis_plunge")
# An object this many times the usual length is more likely two that share a number.
_TOO_LONG = 25


def objects(shots: gpd.GeoDataFrame, by: str | Sequence[str]) -> gpd.GeoDataFrame:
    """Make one point, at their mean, of the shots that agree in the columns `by`.

    The long axis joins the two shots that are farthest apart, and its second end is the lower.
    It is kept in `axis_x1` to `axis_z2`, `axis_length`, `axis_bearing` (degrees clockwise from
    the y axis, towards the lower end) and `axis_plunge` (0 to 90). `shots` counts the shots.
    """
    return merged_shots(ready(with_geometry(shots)), as_list(by))


def merged_shots(
    shots: gpd.GeoDataFrame, by: list[str], positions: Collection[str] = ()
) -> gpd.GeoDataFrame:
    """One row an object, numbered as its first shot. `positions` names the coordinates' columns."""
    if not by or shots.empty:
        raise FindspotError("`objects` needs some shots, and the columns that identify an object.")
    if taken := [name for name in shots if fold(name) in AXIS]:
        raise FindspotError(f"`objects` makes a column '{taken[0]}', and there is one. Rename it.")
    points, group = point_coordinates(shots, 3), object_numbers(shots, by)
    index = shots.index[np.unique(group, return_index=True)[1]]
    means = pd.DataFrame(points).groupby(group).mean().to_numpy()
    axes = _axes(points, group)
    table = _attributes(shots, group, points, {fold(name) for name in positions})
    table = table.assign(**{free_name("shots", table): np.bincount(group)}, **axes)
    geometry = shapely.points(means if shots.has_z.any() else means[:, :2])
    frame = gpd.GeoDataFrame(table.set_axis(index), geometry=geometry, crs=shots.crs)
    frame.attrs = dict(shots.attrs)
    _check_lengths(index, axes["axis_length"], points, by)
    inform(
        f"{counted(len(shots), 'shot')} became {counted(len(frame), 'object')}.",
        filtered=len(shots) - len(frame),
    )
    return frame


def object_numbers(shots: pd.DataFrame, by: Sequence[str]) -> np.ndarray:
    """Each shot's object, numbered from 0 as they first appear."""
    codes = pd.DataFrame({place: classes(shots, name).codes for place, name in enumerate(by)})
    unnamed = (codes < 0).any(axis=1).to_numpy()
    if unnamed.any():
        rows = naming_rows(shots.index[unnamed])
        warn(f"Each shot with no {' or '.join(by)} is taken as an object of its own ({rows}).")
    codes["alone"] = np.cumsum(unnamed) * unnamed
    return codes.groupby(list(codes), sort=False).ngroup().to_numpy()


def check_whole(shots: pd.DataFrame, kept: pd.DataFrame, by: Sequence[str]) -> None:
    """Say so if a choice of rows keeps only some of an object's shots."""
    with collecting():
        group = object_numbers(shots, by)
    is_kept = shots.index.isin(kept.index)
    if (cut := ~is_kept & np.isin(group, group[is_kept])).any():
        warn(
            f"`where` left out some shots of {counted(len(set(group[cut])), 'object')} "
            f"({naming_rows(shots.index[cut])}). To choose whole objects, put it in another data "
            "set, made `from` this one."
        )


def _axes(points: np.ndarray, group: np.ndarray) -> dict[str, np.ndarray]:
    """A level axis, or one with no heights, runs from the earlier shot to the later."""
    order, sizes = np.argsort(group, kind="stable"), np.bincount(group)
    points, starts = points[order], np.cumsum(sizes) - sizes
    one, other = points[starts], points[starts + sizes - 1]
    for number in np.flatnonzero(sizes > 2):
        one[number], other[number] = _farthest(points[starts[number] :][: sizes[number]])
    rises = (other[:, 2] > one[:, 2])[:, None]
    ends = np.where(rises, np.hstack([other, one]), np.hstack([one, other]))
    ends[sizes == 1] = np.nan
    east, north, up = (ends[:, 3:] - ends[:, :3]).T
    flat, least = np.hypot(east, north), tolerance(points[:, :2])
    length = np.hypot(flat, np.nan_to_num(up))
    bearing = np.where(flat > least, np.degrees(np.arctan2(east, north)).round(10) % 360, np.nan)
    plunge = np.where(length > least, np.degrees(np.arctan2(np.abs(up), flat)), np.nan)
    return dict(zip(AXIS, [*ends.T, length, bearing, plunge], strict=True))


def _farthest(points: np.ndarray) -> np.ndarray:
    """The two points that are farthest apart; in plan, unless all have heights."""
    known = points[:, :2] if np.isnan(points[:, 2]).any() else points
    known = known - known.mean(axis=0)
    reach = np.linalg.norm(known, axis=1)
    best, pair = -1.0, [0, 1]
    # From the outside in, so that a wrong key with thousands of shots still ends soon.
    for place in np.argsort(-reach, kind="stable"):
        if 2 * reach[place] < best:
            break
        distances = np.linalg.norm(known - known[place], axis=1)
        if distances.max() > best:
            best, pair = distances.max(), sorted([place, distances.argmax()])
    return points[pair]


def _attributes(
    shots: gpd.GeoDataFrame, group: np.ndarray, points: np.ndarray, positions: set[str]
) -> pd.DataFrame:
    """Each column's first value in each object; the mean, for the columns of coordinates."""
    columns = {}
    for name, values in attributes(shots).reset_index(drop=True).items():
        if values.dtype.kind in "iuf" and (fold(name) in positions or _follows(values, points)):
            columns[name] = values.groupby(group).mean()
        else:
            columns[name] = values.groupby(group).first()
            _report_differences(shots, name, group)
    return pd.DataFrame(columns)


def _follows(values: pd.Series, points: np.ndarray) -> bool:
    """Whether a column is one of the coordinates, perhaps in another unit or from a datum."""
    floats = values.to_numpy(float, na_value=np.nan)
    for axis in points.T:
        known = ~np.isnan(floats + axis)
        if np.array_equal(floats, axis, equal_nan=True) or (
            min(len(np.unique(one[known])) for one in (floats, axis)) > 5
            and abs(np.corrcoef(floats[known], axis[known])[0, 1]) > 1 - 1e-12
        ):
            return True
    return False


def _report_differences(shots: pd.DataFrame, name: str, group: np.ndarray) -> None:
    column = shots[find_column(shots, name)].reset_index(drop=True)
    if column.dtype.kind not in "iufbM":
        column = column.map(fold, na_action="ignore").replace("", None)
    distinct, sizes = column.groupby(group).nunique().to_numpy(), np.bincount(group)
    if not (differs := distinct > 1).any():
        return
    if column.dtype.kind in "iu" and differs.sum() > 1:
        spans = (column.groupby(group).max() - column.groupby(group).min()).to_numpy(float)
        counts_up = (distinct == sizes) & (spans + 1 == sizes)
        if counts_up[sizes > 1].mean() > 0.9:
            inform(f"{name} numbers the shots of each object. The first shot's is kept.")
            if (odd := ~counts_up & (sizes > 1)).any():
                warn(
                    f"{name} repeats or skips a number in {counted(int(odd.sum()), 'object')} "
                    f"({naming_rows(shots.index[odd[group]])}). Check for lost or doubled shots."
                )
            return
    warn(
        f"The shots of {counted(int(differs.sum()), 'object')} disagree on {name} "
        f"({naming_rows(shots.index[differs[group]])}). The first value is kept."
    )


def _check_lengths(index: pd.Index, lengths: np.ndarray, points: np.ndarray, by: list[str]) -> None:
    if not (lengths > 0).any():
        return
    usual, extent = np.median(lengths[lengths > 0]), np.hypot(*np.ptp(points[:, :2], axis=0))
    long = lengths > min(_TOO_LONG * usual, extent / 3 if len(lengths) >= 10 else np.inf)
    if long.any():
        warn(
            f"The shots of {counted(int(long.sum()), 'object')} lie far apart, by up to "
            f"{lengths[long].max():.3g} ({naming_rows(index[long])}). If different objects share "
            f"a {' and '.join(by)}, add the column that tells them apart to `objects`."
        )
