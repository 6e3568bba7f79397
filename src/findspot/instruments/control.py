"""Placing a digitised plan on the site grid from control points.

The sums are exact and in plain Python, so every machine gives the same coordinates.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

Point = tuple[float, float]


@dataclass
class Control:
    """Control points on the site grid, and where the first of them have been digitised."""

    fit: str = "similarity"
    site: list[Point] = field(default_factory=list)
    tablet: list[Point] = field(default_factory=list)

    @property
    def waiting(self) -> Point | None:
        """The next control point to digitise."""
        return self.site[len(self.tablet)] if len(self.tablet) < len(self.site) else None

    def transform(self) -> Callable[[float, float], Point] | None:
        """The least-squares fit, or None if the points so far do not fix one."""
        if len(self.tablet) < (3 if self.fit == "affine" else 2):
            return None
        (u0, us), (v0, vs) = map(_centred, zip(*self.tablet, strict=True))
        (x0, xs), (y0, ys) = map(_centred, zip(*self.site[: len(us)], strict=True))
        uu, uv, vv = _dot(us, us), _dot(us, vs), _dot(vs, vs)
        ux, vx, uy, vy = _dot(us, xs), _dot(vs, xs), _dot(us, ys), _dot(vs, ys)
        if self.fit == "affine":
            size = uu * vv - uv * uv
            terms = (ux * vv - vx * uv, vx * uu - ux * uv, uy * vv - vy * uv, vy * uu - uy * uv)
            if size <= 1e-6 * (uu + vv) ** 2:
                return None
        else:
            size, terms = uu + vv, (ux + vy, vx - uy, uy - vx, ux + vy)
        if not size or not any(terms):
            return None
        a, b, c, d = (term / size for term in terms)
        return lambda u, v: (x0 + a * (u - u0) + b * (v - v0), y0 + c * (u - u0) + d * (v - v0))

    def residuals(self) -> list[float]:
        """How far the fit puts each digitised control point from its place, in site units."""
        if (place := self.transform()) is None:
            return []
        return [
            math.dist(place(*one), site) for one, site in zip(self.tablet, self.site, strict=False)
        ]

    def describe(self) -> str:
        """The fit in words."""
        residuals = self.residuals()
        if not residuals:
            return "The control points do not fix the plan yet: they are too few, or on one line."
        if len(residuals) == (3 if self.fit == "affine" else 2):
            return f"The {self.fit} fit is exact, so it is unchecked. Add another control point."
        listed = ", ".join(f"{residual:.3f}" for residual in residuals)
        rms = math.sqrt(_dot(residuals, residuals) / len(residuals))
        return f"Residuals of the {self.fit} fit: {listed} (RMS {rms:.3f})."

    @property
    def is_poor(self) -> bool:
        """Whether a residual is over 1% of the spread of the control points."""
        spread = max(math.dist(one, self.site[0]) for one in self.site)
        return max(self.residuals(), default=0) > 0.01 * spread


def _centred(values: tuple[float, ...]) -> tuple[float, list[float]]:
    mean = math.fsum(values) / len(values)
    return mean, [value - mean for value in values]


def _dot(first: list[float], second: list[float]) -> float:
    return math.fsum(a * b for a, b in zip(first, second, strict=True))
