"""What a result of `centrography` shows."""

from findspot.core.significance import ALPHA, p_text
from findspot.methods.points.centrography.settings import Centrography
from findspot.methods.results import Part


def finding(part: Part[object], settings: Centrography) -> str:
    """The result in plain words."""
    row = part.tables["summary"].iloc[0]
    text = (
        f"The points centre on {row['mean_x']:.2f}, {row['mean_y']:.2f}, with a standard distance "
        f"of {row['standard_distance']:.3g}. The ellipse reflects the excavation's shape as well "
        "as the finds."
    )
    if "test" not in part.tables or "p_simulated" not in part.tables["test"]:
        return text
    p = part.tables["test"]["p_simulated"].iloc[0]
    return (
        f"{text} The quadrat counts are {'uneven' if p <= ALPHA else 'not clearly uneven'} "
        f"({p_text(p)})."
    )
