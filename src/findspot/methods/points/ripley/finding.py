"""What a result of `ripley` shows."""

from typing import Any

from findspot.methods.points.ripley.settings import Ripley
from findspot.methods.results import Part
from findspot.methods.wording import UNTESTED, is_significant, p_words, powerless


def finding(part: Part[object], settings: Ripley) -> str:
    """The result in plain words."""
    if "test" not in part.tables:
        return f"The curves describe the pattern at each distance. {UNTESTED}"
    rows = part.tables["test"].to_dict("records")
    if reason := powerless(max(rows, key=lambda row: row["tests"]), settings):
        return f"The curves describe the pattern at each distance. {reason}"
    each = "; ".join(_outcome(row, settings) for row in rows if row["tests"])
    null = "points placed at random"
    limit = "An uneven density cannot be told from clustering."
    if settings.null_model == "relabel":
        null = "shuffled types" if len(settings.types) == 2 else "the finds as a whole"
        limit = "A pattern that all the finds share is not seen."
    elif settings.null_model == "shift":
        null = "one type shifted across the other"
        limit = "A trend that both types follow would also count as attraction."
    elif len(settings.types) == 2:
        limit = (
            "Clustering within either type is enough to depart from that null: try `null_model: "
            "shift`."
        )
    alone = len(settings.types) == 2 and any(row["function"] == "F" for row in rows)
    aside = (
        f" F describes {settings.types[-1]} alone, and says nothing of the pair." if alone else ""
    )
    return f"Against {null}, {each}.{aside} Each test covers all distances at once. {limit}"


def _outcome(row: dict[Any, Any], settings: Ripley) -> str:
    found = row["description"] if is_significant(row, settings) else "no significant departure"
    return f"{row['function']}: {found} ({p_words(row)})"
