"""What a result of `gravity` shows."""

from findspot.methods.points.gravity.settings import Gravity
from findspot.methods.results import Part


def finding(part: Part[object], settings: Gravity) -> str:
    """The result in plain words."""
    row = part.tables["summary"].iloc[0]
    return (
        f"For half of the {row['n']:,.0f} sites the strongest attractor is within "
        f"{row['median_distance']:.4g}, and the farthest is {row['greatest_distance']:.4g} away. "
        "This follows from the sizes and the exponent: it is a model, and no evidence that the "
        "sites were in contact."
    )
