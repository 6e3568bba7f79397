"""What a result of `ripley` shows."""

from findspot.core.significance import p_text
from findspot.methods.points.ripley.settings import Ripley
from findspot.methods.results import Part
from findspot.methods.wording import UNTESTED


def finding(part: Part[object], settings: Ripley) -> str:
    """The result in plain words."""
    if "test" not in part.tables:
        return f"The curves describe the pattern at each distance. {UNTESTED}"
    tests = part.tables["test"]
    each = "; ".join(
        f"{row.function}: {row.conclusion} ({p_text(row.p)})" for row in tests.itertuples()
    )
    null = "relabelling" if settings.null_model == "relabel" else "complete randomness"
    return (
        f"Against {null}, {each}. Each test covers all distances at once, but not the choice among "
        "functions. An uneven density cannot be told from clustering."
    )
