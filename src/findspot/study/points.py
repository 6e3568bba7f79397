"""Settings for analyses of point patterns."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from findspot.core.text import fold
from findspot.study.base import (
    Analysis,
    Labels,
    NumberOrList,
    OneOrMore,
    Positive,
    Probability,
    RandomAnalysis,
    Refers,
    Simulations,
    Tail,
    mapping_or_not,
)

Order = Annotated[int, Field(ge=1, le=1000)]


Groups = Annotated[
    Annotated[dict[str, Annotated[Labels, Field(min_length=1)]], Tag("<mapping>")]
    | Annotated[Literal["all", "types"], Tag("<plain>")],
    Discriminator(mapping_or_not),
]
Function = Literal["K", "L", "pcf", "G", "F"]


class Typed(Analysis):
    """An analysis of points that may have types."""

    type: str | None = None
    """The column of types."""
    types: Labels = Field(default_factory=list)
    """The types to include. By default, all."""

    @model_validator(mode="after")
    def _check_types(self) -> Self:
        if self.types and not self.type:
            raise ValueError("`types` needs `type`, the column that holds them.")
        return self


class NearestNeighbour(Typed, RandomAnalysis):
    """The nearest-neighbour coefficient, and each point's neighbours, as in Kintigh's NEIG."""

    boundary: Annotated[str | None, Refers("boundaries")] = None
    """The region searched. Points outside it are set aside."""
    area: Positive | None = None
    """Instead of a boundary: the region's area, in the square of the coordinates' unit."""
    perimeter: Positive | None = None
    """With `area`: the region's perimeter, for Donnelly's correction."""
    groups: Groups = "all"
    """`all` points together, each of the `types` apart, or groups such as `{hamlets: [h, H]}`."""
    neighbours: Literal["within", "between", "outside"] = "within"
    """Find neighbours `within` each group, `between` each ordered pair, or `outside` each."""
    k: Order = 1
    """How many neighbours to list for each point."""
    label: str | None = None
    """The column that names each point. By default, the data set's `label`."""
    decimals: Annotated[int, Field(ge=0, le=9)] = 2
    """Decimals of the distances in the text listings."""
    null_model: Literal["random", "relabel"] = "random"
    """`random` places every point afresh; `relabel` shuffles the groups over the positions."""
    simulations: Simulations = 999
    """Monte Carlo runs; 0 for none."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("boundary", "area")
        if self.perimeter and not (self.area and self.perimeter**2 >= 12.56 * self.area):
            raise ValueError("`perimeter` goes with `area`, and must be long enough to enclose it.")
        if self.groups != "all" and not self.type:
            raise ValueError("`groups` needs `type`, the column of types.")
        if self.groups == "all" and (self.neighbours != "within" or self.null_model == "relabel"):
            raise ValueError("This compares groups. Add `groups: types`, or name the groups.")
        if isinstance(self.groups, dict):
            members = [fold(name) for names in self.groups.values() for name in names]
            if self.types or not members or len(set(members)) < len(members):
                raise ValueError("List each type in one of the `groups` only, and omit `types`.")
        return self


class Gravity(Analysis):
    """The sites that attract each site most strongly, by size and distance."""

    size: str
    """The column of sizes."""
    exponent: Annotated[float, Field(gt=0, le=10)] = 2
    """The power of the distance that the product of two sizes is divided by."""
    k: Order = 1
    """How many attractors to list for each site."""
    min_distance: Positive | None = None
    """Count closer sites as this far apart. Without it, coincident sites ignore each other."""
    label: str | None = None
    """The column that names each site. By default, the data set's `label`."""
    boundary: Annotated[str | None, Refers("boundaries")] = None
    """Use only the sites inside this boundary."""


class Ripley(Typed, RandomAnalysis):
    """K, L, pair correlation, G and F, with edge corrections and global envelopes."""

    boundary: Annotated[str, Refers("boundaries")]
    """The region searched."""
    types: Annotated[Labels, Field(max_length=2)] = Field(default_factory=list)
    """One type to analyse, or two for the cross-type functions from the first to the second."""
    functions: Annotated[list[Function], OneOrMore, Field(min_length=1)] = Field(
        ["K", "L", "pcf", "G", "F"]
    )
    """The functions to estimate. `pcf` is the pair correlation."""
    radii: NumberOrList = 50
    """The number of equal steps from 0, or a list of distances."""
    max_distance: Positive | None = None
    """Where the steps end. By default, a quarter of the boundary's shorter side."""
    bandwidth: Positive | None = None
    """The half-width of the pair correlation's kernel. By default, a tenth of the last radius."""
    null_model: Literal["random", "relabel"] = "random"
    """`random` places the points afresh; `relabel` shuffles the types over the positions."""
    simulations: Simulations = 199
    """Simulations for the global envelopes; 0 for none."""
    alpha: Probability = 0.05
    """The level of the envelopes."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.simulations:
            check_enough(self.simulations, self.alpha)
        if self.null_model == "relabel" and not self.types:
            raise ValueError("`null_model: relabel` needs `type` and `types`.")
        if len({fold(name) for name in self.types}) < len(self.types):
            raise ValueError("The two `types` are the same. Give it once.")
        if isinstance(self.radii, list):
            rising = self.radii == sorted(set(self.radii))
            if not (self.radii and rising and self.radii[0] >= 0 and self.radii[-1] > 0):
                raise ValueError("`radii` must be rising distances.")
            if self.max_distance:
                raise ValueError("The list of `radii` already sets `max_distance`. Remove it.")
        return self


class Density(Analysis):
    """Points per unit area, smoothed with a Gaussian kernel and corrected for the edges."""

    boundary: Annotated[str, Refers("boundaries")]
    """The region searched."""
    bandwidth: Positive | None = None
    """The kernel's standard deviation. By default, chosen by likelihood cross-validation."""
    correction: Literal["uniform", "diggle"] = "uniform"
    """At the edges, `uniform` keeps an even scatter level, and `diggle` keeps the total."""
    weight: str | None = None
    """A column that gives each point's count or mass."""
    cell: Positive | None = None
    """The side of a raster cell. By default, a round number that gives about 120 across."""
    contours: NumberOrList = 8
    """About how many contours to draw, or a list of levels."""


class Centrography(Typed, RandomAnalysis):
    """Centres, the standard ellipse and the quadrat test, for all points and for each type."""

    boundary: Annotated[str | None, Refers("boundaries")] = None
    """The region searched. The quadrat test needs it."""
    quadrat: Positive | None = None
    """The side of the quadrats. By default, about 25 cover the boundary."""
    simulations: Simulations = 999
    """Simulations for the quadrat test; 0 for chi-square alone."""


class Distribution(Typed):
    """A plain plan of points or polygons, with a section if the points have heights."""

    boundary: Annotated[str | None, Refers("boundaries")] = None
    """An outline to draw. Nothing outside it is left out."""
    section: Literal["x", "y", "none"] | None = None
    """The axis that the section runs along. By default, the longer."""


class KthNeighbour(RandomAnalysis):
    """Mean distances to the 1st to k-th neighbours, against a random pattern."""

    boundary: Annotated[str, Refers("boundaries")]
    """The inner boundary. Only points inside it take part."""
    outer: Annotated[str | None, Refers("boundaries")] = None
    """An outer boundary, drawn on the plan and not analysed."""
    k: Order = 20
    """The highest order."""
    simulations: Simulations = 999
    """Random patterns to simulate in the boundary for the global test; 0 for formulae alone."""
    alpha: Probability = 0.05
    """The level of the global envelope."""
    other_boundaries: Annotated[list[str], OneOrMore, Refers("boundaries")] = Field(
        default_factory=list
    )
    """Other inner boundaries to repeat the test in."""
    buffers: Annotated[list[float], OneOrMore] = Field(default_factory=list)
    """Distances to move the boundary outward (or inward, if negative) and repeat the test."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.simulations or self.other_boundaries or self.buffers:
            check_enough(self.simulations, self.alpha)
        return self


def check_enough(simulations: int, alpha: float) -> None:
    """Refuse a test that could never reach its own level."""
    if (simulations + 1) * alpha < 1 - 1e-9:
        raise ValueError(
            f"{simulations} simulations can never give p <= {alpha}. Raise `simulations`."
        )


def _up_to(value: Any) -> Any:
    """Read one number as every order up to it."""
    text = str(value)
    if text.isdecimal() and 1 <= int(text) <= 1000:
        return list(range(1, int(text) + 1))
    return value if isinstance(value, list | tuple) else [value]


class Segregation(RandomAnalysis):
    """Pielou's S: whether types keep apart, corrected for the edges of the excavation."""

    boundary: Annotated[str | None, Refers("boundaries")] = None
    """The excavated region. Without it, only the unweighted S is given."""
    type: str
    """The column of types."""
    types: Labels = Field(default_factory=list)
    """The types to compare. By default, all."""
    k: Annotated[list[Order], BeforeValidator(_up_to), Field(min_length=1)] = Field([1, 2])
    """The highest order of neighbour, or a list of orders."""
    dimensions: Annotated[int, Field(ge=2, le=3)] = 2
    """2 for distances in plan; 3 to use heights, with a boundary that has a `z_range`."""
    pairwise: bool = False
    """Also test every pair of types, with Holm's adjustment."""
    slices: Positive | None = None
    """Repeat the analysis in horizontal slices of this thickness."""
    subregions: Annotated[list[str], OneOrMore, Refers("boundaries")] = Field(default_factory=list)
    """Repeat the analysis within each of these boundaries."""
    edge_weights: Literal["exact", "grid"] = "exact"
    """`exact` shares of the disc or ball, or the paper's `grid` of winding numbers."""
    grid_cells: Annotated[int, Field(ge=10, le=5000)] = 250
    """Cells along the longer side of that grid."""
    null_model: Literal["relabel", "random"] = "relabel"
    """`relabel` shuffles the types; `random` places the points afresh in the boundary."""
    within: str | None = None
    """Shuffle the types only within each value of this column."""
    simulations: Simulations = 499
    """The number of simulations."""
    tail: Tail = "upper"
    """`upper` tests for segregation, `lower` for association."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(set(self.types)) == 1:
            raise ValueError("Segregation needs two or more `types`.")
        if self.null_model == "random" and not (self.boundary or self.subregions):
            raise ValueError("`null_model: random` needs a `boundary` to place points in.")
        if self.null_model == "random" and self.within:
            raise ValueError("`within` applies only to `null_model: relabel`.")
        return self
