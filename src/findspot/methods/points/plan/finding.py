"""What a result of `plan` shows."""

from findspot.methods.points.plan.settings import Distribution
from findspot.methods.results import Part


def finding(part: Part[object], settings: Distribution) -> str:
    """The result in plain words."""
    summary = part.tables["summary"]
    return f"The plan shows {summary['n'].sum():,} records. It is a picture, and tests nothing."
