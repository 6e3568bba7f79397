"""One simulated data set put to each test. A trial returns p-values by the name of the test."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial.distance import cdist

import findspot as fs
from benchmarks import inputs

POINTS, UNITS, ROUNDING = 200, 144, 1.0
# A Monte Carlo test can reject at exactly 5% with either number. Only its power needs the larger.
NULL_SIMULATIONS, POWER_SIMULATIONS = 39, 199
_SIDE = np.sqrt(inputs.REGION.area)
REGIONS = {"square": shapely.box(0, 0, _SIDE, _SIDE), "irregular": inputs.REGION}
SHARES = {"balanced": 0.5, "rare": 0.125}
FIELD = {"type": "exponential", "nugget": 0.2, "partial_sill": 1.0, "range": 15.0}


@dataclass
class Draw:
    """A data set's region, its share of class `a`, its seed, and whether a pattern is planted."""

    shape: str
    share: float
    seed: int
    planted: bool = False

    def __post_init__(self) -> None:
        self.region = REGIONS[self.shape]
        self.generator = np.random.default_rng([self.seed, len(self.shape), int(100 * self.share)])
        simulations = POWER_SIMULATIONS if self.planted else NULL_SIMULATIONS
        self.simulated = {"seed": self.seed, "simulations": simulations}

    def places(self, count: int) -> np.ndarray:
        """Random positions, rounded as if read from a tape, and still inside the region."""
        rounded = np.round(inputs.places(2 * count, self.generator, self.region) / ROUNDING)
        rounded *= ROUNDING
        return rounded[shapely.intersects_xy(self.region, *rounded.T)][:count]

    def near_hearths(self, places: np.ndarray) -> np.ndarray:
        """Which places are within 12 m of one of five hearths. A null pattern has no hearths."""
        return (cdist(places, self.places(5)).min(axis=1) < 12) & self.planted

    def choose(self, weights: np.ndarray, count: int) -> np.ndarray:
        """Some places, by their number."""
        return self.generator.choice(len(weights), count, False, weights / weights.sum())

    def finds(self) -> gpd.GeoDataFrame:
        """Typed points with heights. Class `a` seeks the hearths, and `b` avoids them."""
        count = round(POINTS * self.share)
        pool = self.places(4 * POINTS * (1 + 4 * self.planted))
        near, is_first = self.near_hearths(pool), np.arange(len(pool)) % 2
        first = self.choose((1 + 20 * near) * is_first, count)
        second = self.choose((1 - 0.8 * near) * (1 - is_first), POINTS - count)
        heights = np.round(self.generator.uniform(0, 10, POINTS) / ROUNDING) * ROUNDING
        types = np.repeat(["a", "b"], [count, POINTS - count])
        return inputs.layer(np.column_stack([pool[np.r_[first, second]], heights]), type=types)

    def units(self) -> gpd.GeoDataFrame:
        """A grid of squares or a map of parcels, with a class and a skewed value."""
        cells = _lattice(self.shape)
        near = self.near_hearths(shapely.get_coordinates(cells.centroid))
        present = np.zeros(UNITS, int)
        present[self.choose(1 + 20.0 * near, round(UNITS * self.share))] = 1
        value = present * np.ceil(self.generator.lognormal(1, 1, UNITS))
        return cells.assign(use=np.where(present, "a", "b"), present=present, value=value)


@cache
def _lattice(shape: str) -> gpd.GeoDataFrame:
    if shape == "square":
        return fs.grid(REGIONS[shape], _SIDE / np.sqrt(UNITS))[["geometry"]]
    return inputs.parcels(UNITS, region=REGIONS[shape])[["geometry"]]


def nearest_neighbour(draw: Draw) -> dict[str, object]:
    finds = draw.finds()
    options = {"boundary": draw.region, "type": "type", **draw.simulated}
    within = fs.nearest_neighbour(finds, types="a", **options).tables["summary"]
    options |= {"groups": "types", "neighbours": "between"}
    between = fs.nearest_neighbour(finds, **options).tables["summary"].head(1)
    dealt = fs.nearest_neighbour(finds, null_model="relabel", **options).tables["summary"].head(1)
    return {
        "`p` (formula)": within["p"],
        "`p_donnelly` (formula)": within["p_donnelly"],
        "`p_simulated`": within["p_simulated"],
        "between types, `p` (formula)": between["p"],
        "between types, `p_simulated`": between["p_simulated"],
        "between types, relabelled": dealt["p_simulated"],
    }


def kth_neighbour(draw: Draw) -> dict[str, object]:
    finds = draw.finds().query("type == 'a'")
    tables = fs.kth_neighbour(finds, boundary=draw.region, **draw.simulated).tables
    p = tables["summary"].set_index("k")["p"]
    formulae = {f"`p` at k = {k} (formula)": p[k] for k in (1, 10, 20)}
    return formulae | {"any k of 20 (formula)": p.min(), "global envelope": tables["test"]["p"]}


def segregation(draw: Draw) -> dict[str, object]:
    finds, options = draw.finds(), {"type": "type", "k": 1, **draw.simulated}
    region = fs.boundary(draw.region, z_range=[0, 10])

    def tested(**more: object) -> list[float]:
        return list(fs.segregation(finds, boundary=region, **options, **more).tables["summary"].p)

    unweighted, weighted = tested()
    return {
        "unweighted": unweighted,
        "weighted": weighted,
        "weighted, in 3D": tested(dimensions=3)[1],
        "weighted, points placed afresh": tested(null_model="random")[1],
    }


def ripley(draw: Draw) -> dict[str, object]:
    finds = draw.finds()
    options = {"boundary": draw.region, "type": "type", **draw.simulated}
    alone = fs.ripley(finds, types="a", functions=["K", "pcf", "G", "F"], **options)
    cross = fs.ripley(finds, types=["a", "b"], functions="K", null_model="relabel", **options)
    found = dict(alone.tables["test"][["function", "p"]].to_numpy())
    return found | {"cross K, relabelled": cross.tables["test"]["p"]}


def centrography(draw: Draw) -> dict[str, object]:
    finds = draw.finds().query("type == 'a'")
    test = fs.centrography(finds, boundary=draw.region, **draw.simulated).tables["test"]
    return {"`p` (formula)": test["p"], "`p_simulated`": test["p_simulated"]}


def join_counts(draw: Draw) -> dict[str, object]:
    counted = partial(fs.join_counts, draw.units(), class_="use", **draw.simulated)
    same = counted().tables["summary"].iloc[0]
    mixed = counted(tail="lower").tables["summary"].iloc[-1]
    return {
        "same class, `p` (formula)": same["p"],
        "same class, `p_permutation`": same["p_permutation"],
        "mixed, `p` (formula)": mixed["p"],
        "mixed, `p_permutation`": mixed["p_permutation"],
    }


def licd(draw: Draw) -> dict[str, object]:
    units = draw.units()
    boots = fs.licd(units, presence="present", seed=draw.seed).tables["units"]
    bivand = fs.licd(units, variant="bivand", class_="use").tables["units"]
    return {
        "Boots, composition": boots["p_composition"],
        "Boots, configuration": boots["p_configuration"],
        "Bivand, composition": bivand["p_composition"],
        "Bivand, configuration (formula)": bivand["p_configuration"],
        "Bivand, mixed joins alone (formula)": 1 - (1 - bivand["p_BW"]) ** 3,
    }


def moran(draw: Draw) -> dict[str, object]:
    units = draw.units()
    tables = fs.moran(units, value="value", **draw.simulated).tables
    joins = fs.moran(units, presence="present", **draw.simulated).tables["units"]["p_joins"]
    return {
        "`p` (formula)": tables["summary"]["p"],
        "`p_permutation`": tables["summary"]["p_permutation"],
        "local Moran": tables["units"]["p"],
        "Gi*": tables["units"]["gi_p"],
        "local join counts": joins,
    }


def coverage(draw: Draw, samples: int = 100, targets: int = 20) -> dict[str, float]:
    """The share of unsampled places of a Gaussian field that lie in kriging's 95% interval."""
    places = inputs.places(samples + targets, draw.generator, draw.region)
    covariance = FIELD["partial_sill"] * np.exp(-cdist(places, places) / FIELD["range"])
    covariance += FIELD["nugget"] * np.eye(len(places))
    values = np.linalg.cholesky(covariance) @ draw.generator.normal(size=len(places))
    known, at = (
        inputs.layer(places[:samples], value=values[:samples]),
        inputs.layer(places[samples:]),
    )

    def covered(variogram: fs.Result, **options: object) -> float:
        found = fs.kriging(variogram, at=at, **options).tables["predictions"]
        errors = np.abs(found["prediction"] - values[samples:])
        return float((errors <= 1.959964 * found["standard_error"]).mean())

    true = fs.variogram(known, value="value", model=FIELD)
    return {
        "the true model": covered(true),
        "the true model, nearest 16": covered(true, nearest=16),
        "a model fitted and chosen": covered(fs.variogram(known, value="value")),
    }


TESTS: dict[str, Callable[[Draw], dict[str, object]]] = {
    trial.__name__: trial
    for trial in (
        *(nearest_neighbour, kth_neighbour, segregation, ripley, centrography),
        *(join_counts, licd, moran),
    )
}
