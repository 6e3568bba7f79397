"""What a result of `relative_risk` shows."""

import pandas as pd

from findspot.core.errors import counted, listing
from findspot.core.significance import p_text
from findspot.methods.points.relative_risk.settings import RelativeRisk
from findspot.methods.results import Part
from findspot.methods.wording import NOT_PROOF, UNTESTED, WHY, is_significant, p_words, powerless


def finding(part: Part[object], settings: RelativeRisk) -> str:
    """The result in plain words."""
    if "test" not in part.tables:
        return f"The maps give each type's share of the finds. {UNTESTED}"
    row = part.tables["test"].iloc[0]
    if reason := powerless(row, settings):
        return f"The maps give each type's share of the finds. {reason}"
    if not is_significant(row, settings):
        return f"The shares vary no more than with shuffled types ({p_words(row)}). {NOT_PROOF}"
    counts = part.tables["regions"].groupby(["side", "type"], sort=False).size()
    places = [
        f"{side} {name} in {counted(count, 'region')}"
        for side, name, count in counts.reset_index().to_numpy()
    ]
    return (
        f"Against shuffled types ({p_words(row)}), these stand out: {listing(places, 12)}."
        f"{_cluster(part.tables['cluster'], settings)} {WHY}"
    )


def _cluster(table: pd.DataFrame, settings: RelativeRisk) -> str:
    return "".join(
        f" The most likely cluster has {row['observed']:,} of {row['type']} among "
        f"{counted(row['n'], 'find')}, where {row['expected']:,.1f} are expected "
        f"({p_text(row['p'])})."
        for row in table[table["p"] <= settings.alpha].to_dict("records")
    )
