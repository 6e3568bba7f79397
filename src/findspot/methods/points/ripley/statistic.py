"""Ripley's K and its relatives, tested with global envelopes."""

from collections.abc import Callable

import geopandas as gpd
import numpy as np
import pandas as pd

from findspot.core.coordinates import point_coordinates
from findspot.core.errors import TooLittleDataError
from findspot.core.notes import collecting, inform, warn, withhold
from findspot.core.raster import round_step
from findspot.core.selection import find_label
from findspot.core.significance import global_envelope
from findspot.methods.analysis import Task, analysis
from findspot.methods.multiplicity import Family
from findspot.methods.points.detection import recording_of
from findspot.methods.points.pattern import check_pattern, check_types, of_types
from findspot.methods.points.relabelling import recording_strata, relabeller
from findspot.methods.points.ripley.conclusions import conclusion_of, description_of, tested_as
from findspot.methods.points.ripley.details import Details
from findspot.methods.points.ripley.functions import CORRECTIONS, Estimator
from findspot.methods.points.ripley.settings import Ripley
from findspot.methods.points.ripley.shifting import Shifter
from findspot.methods.results import Part
from findspot.regions.inside import inside
from findspot.regions.region import Region


@analysis(check=check_types, families=[Family("test", "p", names=tested_as)])
def ripley(task: Task, settings: Ripley) -> Part[Details]:
    """Describe a pattern at every scale, and test it against randomness or relabelling.

    Table `summary` has each function by radius, `envelopes` its expectation and global envelope,
    and `test` one p-value for each function.
    """
    region: Region = task.inputs["boundary"]
    frame, rows = _groups(task, settings, region)
    groups = [point_coordinates(frame)[one] for one in rows]
    radii = _radii(region, settings)
    functions = [str(name) for name in dict.fromkeys(settings.functions)]
    if settings.null_model == "shift" and "F" in functions:
        inform("F describes one type alone, which a shift does not change, so it is left out.")
        functions.remove("F")
    estimate = Estimator(region, radii, settings.bandwidth or radii[-1] / 10, functions)
    observed = estimate(*groups)
    summary = pd.DataFrame({"r": radii, **dict(zip(functions, observed, strict=True))})
    summary["n"] = len(groups[0])
    if "pcf" in functions:
        summary["bandwidth"] = estimate.bandwidth
    curves = pd.DataFrame(
        {
            "function": np.repeat(functions, len(radii)),
            "correction": np.repeat([CORRECTIONS[name] for name in functions], len(radii)),
            "r": np.tile(radii, len(functions)),
            "observed": observed.ravel(),
            "theoretical": estimate.theoretical(len(groups[-1])).ravel(),
        }
    )
    tables = {"summary": summary, "envelopes": curves}
    if settings.simulations:
        null = _null(task, settings, frame, rows, estimate, observed)
        tables |= _tested(curves, observed, null, settings, estimate)
    details: Details = {"groups": groups, "types": settings.types, "outline": region.outline}
    return Part(tables, details)


def _groups(
    task: Task, settings: Ripley, region: Region
) -> tuple[gpd.GeoDataFrame, list[np.ndarray]]:
    """The points that labels may be dealt to, and the rows of each chosen type."""
    if not settings.types:
        frame = inside(task.data, region)
        return frame, [np.arange(len(check_pattern(frame, 1)))]
    alone = len(settings.types) == 1 and settings.null_model == "relabel"
    frame = of_types(task.data, settings.type, [] if alone else settings.types)[0]
    frame, codes, names = of_types(
        inside(frame, region) if len(frame) else frame, settings.type, []
    )
    chosen = [codes == find_label(names, name) for name in settings.types]
    for name, mask in zip(settings.types, chosen, strict=True):
        if mask.sum() < 2:
            raise TooLittleDataError(
                f"This needs 2 or more points of type {name}, not {mask.sum()}."
            )
    if alone and chosen[0].all():
        raise TooLittleDataError("Relabelling needs two or more types, but there is only one here.")
    check_pattern(frame[np.any(chosen, axis=0)], 1)
    return frame, [np.flatnonzero(mask) for mask in chosen]


def _radii(region: Region, settings: Ripley) -> np.ndarray:
    """They depend on the boundary alone, so that all subsets of a study share them."""
    west, south, east, north = region.outline.bounds
    shorter = min(east - west, north - south)
    if isinstance(settings.radii, list):
        radii = np.array(settings.radii)
    else:
        step = round_step(shorter / 80)
        reach = settings.max_distance or step * round(shorter / 4 / step)
        radii = np.linspace(0, reach, settings.radii + 1)
    if radii[-1] > np.hypot(east - west, north - south) / 2:
        warn("The radii pass half the boundary's diagonal, where the edge correction is biased.")
    return radii


def _null(
    task: Task,
    settings: Ripley,
    frame: gpd.GeoDataFrame,
    rows: list[np.ndarray],
    estimate: Estimator,
    observed: np.ndarray,
) -> np.ndarray:
    if settings.null_model != "shift":
        deal = _dealer(settings, estimate.region, frame, rows)
        return task.stream.simulate(lambda one: estimate(*deal(one)), settings.simulations)
    with collecting():
        recording = recording_of(frame, estimate.region, settings.precision)
    recording.withhold_if_doubted()
    if recording.by_place or recording.local_shares:
        withhold("Parts of the site were recorded differently, so a shift would mix them.")
    grid = max(recording.coarse, key=lambda one: one.side, default=recording.fine)
    first, second = (point_coordinates(frame)[one] for one in rows)
    return Shifter(estimate, first, second, grid).null(observed, task.stream, settings.simulations)


def _dealer(
    settings: Ripley, region: Region, frame: gpd.GeoDataFrame, groups: list[np.ndarray]
) -> Callable[[np.random.Generator], list[np.ndarray]]:
    ends = np.cumsum([len(group) for group in groups])
    if settings.null_model == "relabel":
        is_first = np.isin(np.arange(len(frame)), groups[0])
        strata = recording_strata(frame, is_first, region, settings.precision)
        deal = relabeller(point_coordinates(frame), strata, groups)
        return lambda generator: np.split(deal(generator), ends)[:-1]
    recording = recording_of(frame, region, settings.precision)
    return lambda generator: np.split(recording.place(groups, generator), ends)[:-1]


def _tested(
    curves: pd.DataFrame,
    observed: np.ndarray,
    null: np.ndarray,
    settings: Ripley,
    estimate: Estimator,
) -> dict[str, pd.DataFrame]:
    # At radius 0 there is only the rounding of coordinates to find.
    tested = np.where(estimate.radii > 0, observed, np.nan)
    envelopes = [global_envelope(one, null[:, i], settings.alpha) for i, one in enumerate(tested)]
    test = pd.DataFrame(
        {
            "function": name,
            "null_model": settings.null_model,
            "simulations": settings.simulations,
            "p": envelope.p,
            "tail": "two-sided",
            "conclusion": conclusion_of(name, curve, envelope, settings),
            "description": description_of(name, curve, envelope, estimate.radii, settings),
            "types": 1 if name == "F" else max(len(settings.types), 1),
        }
        for name, curve, envelope in zip(estimate.functions, tested, envelopes, strict=True)
    )
    curves = curves.assign(
        simulated_mean=null.mean(axis=0).ravel(),
        envelope_low=np.concatenate([one.low for one in envelopes]),
        envelope_high=np.concatenate([one.high for one in envelopes]),
    )
    return {"test": test, "envelopes": curves}
