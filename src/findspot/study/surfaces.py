"""Settings for variograms and interpolation."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from findspot.study.base import (
    Analysis,
    Count,
    NumberOrList,
    OneOrMore,
    Positive,
    RandomAnalysis,
    Refers,
    Settings,
)

ModelType = Literal["spherical", "exponential", "gaussian", "matern", "linear", "power"]
UNBOUNDED = ("linear", "power")
NotNegative = Annotated[float, Field(ge=0)]


class Transformed(Analysis):
    """An analysis of a number that may be transformed first."""

    transform: Literal["none", "log", "sqrt"] = "none"
    """`log` is ln(value + `start`), the usual choice for counts."""
    start: NotNegative = 0.5
    """What is added before taking the logarithm."""
    area: str | None = None
    """Divide by this column of areas first, or by the area of each polygon if `geometry`."""
    per: Positive = 1
    """With `area`: the area that values are given for, such as 10000 for a hectare."""


class Valued(Transformed):
    """An analysis of one or more columns of numbers."""

    value: Annotated[list[str], OneOrMore, Field(min_length=1)]
    """The column of values, or a list of columns to analyse in turn."""


class VariogramModel(Settings):
    """A variogram model. Parameters that are left out are fitted."""

    type: Annotated[list[ModelType], OneOrMore, Field(min_length=1)] = Field(
        list(get_args(ModelType))
    )
    """The shape, or a list of shapes to choose from by cross-validation."""
    nugget: NotNegative | None = None
    """The semivariance just above distance 0."""
    partial_sill: NotNegative | None = None
    """The sill less the nugget. For `linear` and `power`, the rise over the first unit."""
    range: Positive | None = None
    """The scale `a` in the model's formula, along the major axis, as in gstat."""
    smoothness: Annotated[float, Field(ge=0.1, le=10)] = 1.5
    """The Matérn model's smoothness. It is not fitted."""
    exponent: Annotated[float, Field(gt=0, lt=2)] | None = None
    """The power model's exponent."""
    angle: float | None = None
    """The direction of the longest range, in degrees clockwise from north."""
    ratio: Annotated[float, Field(gt=0, le=1)] | None = None
    """The shortest range divided by the longest."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        shaped = self.partial_sill is not None or self.range or self.exponent
        if shaped and len(self.type) > 1:
            raise ValueError("These parameters differ in meaning between models. Give one `type`.")
        if self.range and self.type[0] in UNBOUNDED:
            raise ValueError(f"The {self.type[0]} model has no `range`. Remove it.")
        if self.exponent and self.type != ["power"]:
            raise ValueError("Only the power model has an `exponent`. Remove it.")
        if self.nugget == 0 and self.partial_sill == 0:
            raise ValueError("`nugget` and `partial_sill` cannot both be 0.")
        return self


def _as_model(value: Any) -> Any:
    return {"type": value} if isinstance(value, str | list | tuple) else value


class Variogram(Valued):
    """How the difference between samples grows with distance, and a model of that."""

    lags: NumberOrList | None = None
    """The number of lags, or a list of their edges. By default, lags are centred on the
    spacing of a regular grid, and are otherwise 15."""
    max_distance: Positive | None = None
    """Where the lags end. By default, half the greatest distance between samples."""
    estimator: Literal["classical", "robust"] = "classical"
    """`robust` is Cressie and Hawkins' estimator, which resists a few extreme values."""
    directions: Annotated[list[float], OneOrMore, Field(max_length=12)] = Field(
        default_factory=list
    )
    """Directions for separate variograms, in degrees clockwise from north."""
    angle_tolerance: Annotated[float, Field(gt=0, le=90)] = 22.5
    """How far a pair may lie to either side of a direction, in degrees."""
    anisotropy: bool = False
    """Fit the model's `angle` and `ratio`."""
    model: Annotated[VariogramModel, BeforeValidator(_as_model)] = Field(
        default_factory=VariogramModel
    )
    """A model's type, a list of types, or a type with parameters to hold fixed."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if isinstance(self.lags, list):
            rising = all(low < high for low, high in pairwise(self.lags))
            if len(self.lags) < 2 or not rising or self.lags[0] < 0:
                raise ValueError("The edges of `lags` must be two or more rising distances.")
            if self.max_distance:
                raise ValueError("The edges of `lags` already set `max_distance`. Remove it.")
        if not self.anisotropy and (self.model.angle is None) != (self.model.ratio is None):
            raise ValueError("Give both `angle` and `ratio`, or `anisotropy: true` to fit one.")
        return self


class Mapped(Analysis):
    """An analysis that predicts a surface."""

    boundary: Annotated[str | None, Refers("boundaries")] = None
    """The area to map. By default, the convex hull of the samples."""
    cell: Positive | None = None
    """The side of a raster cell. By default, a round number that gives about 120 across."""
    at: Annotated[str | None, Refers("data")] = None
    """A data set of places to predict at. With no `boundary` or `cell`, no raster is made."""
    contours: NumberOrList = 8
    """About how many contours to draw, or a list of levels on the transformed scale."""


class Kriging(Mapped):
    """The best linear prediction under a variogram model, with its error."""

    data: Annotated[str | None, Refers("data")] = None
    """The samples. By default, those of the variogram."""
    variogram: Annotated[str, Refers("analyses")]
    """The variogram analysis that gives the values, their transform and the model."""
    drift: Literal["none", "linear"] = "none"
    """`none` for ordinary kriging; `linear` for universal kriging with a sloping mean."""
    nearest: Annotated[int, Field(ge=2, le=500)] | None = None
    """Use only this many nearest samples for each prediction. By default, all are used."""
    block: Positive | None = None
    """Predict the mean over a square of this side, not the value at a point."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.drift == "linear" and self.nearest and self.nearest < 4:
            raise ValueError("A linear drift needs `nearest` of 4 or more.")
        return self


Nearest = Annotated[int, Field(ge=1, le=500)]


class Interpolation(Mapped, Valued):
    """A surface made straight from the samples."""


class Idw(Interpolation):
    """Inverse distance weighting."""

    power: Annotated[float, Field(gt=0, le=20)] | None = None
    """The power of the distance. By default, chosen by cross-validation."""
    nearest: Nearest | None = None
    """Use only this many nearest samples for each prediction. By default, all are used."""


class Tin(Interpolation):
    """Flat triangles between the samples."""


class Spline(Interpolation):
    """A thin-plate spline."""

    smoothing: NotNegative | None = None
    """0 passes through every sample; more is smoother. By default, chosen by cross-validation."""
    nearest: Annotated[Nearest, Field(ge=4)] | None = None
    """Use only this many nearest samples for each prediction. By default, all are used."""


class Trend(Interpolation):
    """A polynomial in x and y, fitted to all the samples or round each place."""

    degree: Annotated[int, Field(ge=1, le=5)] = 1
    """1 is a plane, 2 a bowl or saddle."""
    nearest: Nearest | None = None
    """Fit afresh at each place to this many nearest samples, the nearer weighing more."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        least = (self.degree + 1) * (self.degree + 2) // 2 + 2
        if self.nearest and self.nearest < least:
            raise ValueError(f"`degree: {self.degree}` needs `nearest` of {least} or more.")
        return self


class Sampling(RandomAnalysis):
    """Whether quadrats are large and close enough, from a variogram or from a known scatter."""

    data: Annotated[str | None, Refers("data")] = None
    """A real or simulated scatter of points, to try designs on."""
    variogram: Annotated[str | None, Refers("analyses")] = None
    """Instead of `data`: a variogram of the samples dug so far, to advise on."""
    boundary: Annotated[str | None, Refers("boundaries")] = None
    """The area to be sampled. For advice it is by default the convex hull of the samples."""
    spacings: Annotated[list[Positive], OneOrMore, Field(max_length=30)] = Field(
        default_factory=list
    )
    """The distances between quadrats to try. For advice, a range round the present spacing."""
    pits: Annotated[int, Field(ge=0, le=200)] = 10
    """For advice: how many further pits to place."""
    sizes: Annotated[list[Positive], OneOrMore, Field(max_length=10)] = Field(default_factory=list)
    """For a scatter: the sides or diameters of the quadrats to try."""
    shape: Literal["square", "circle"] = "square"
    """For a scatter: the shape of a quadrat."""
    resolution: Positive | None = None
    """For a scatter: the size of the moving average that all designs are judged against. By
    default, the widest spacing."""
    placements: Annotated[Count, Field(le=200)] = 5
    """For a scatter: how many random placings of each design's grid to average over."""
    cell: Positive | None = None
    """For a scatter: the side of a raster cell. By default, about 120 fit across."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("data", "variogram")
        if self.data and not (self.boundary and self.sizes and self.spacings):
            raise ValueError(
                "Trying designs on a scatter needs `boundary`, `sizes` and `spacings`."
            )
        if self.variogram and (self.sizes or self.resolution or self.cell):
            raise ValueError("`sizes`, `resolution` and `cell` go with `data`, not `variogram`.")
        return self
