"""What a result of `moran` shows."""

import pandas as pd

from findspot.methods.lattices.moran.settings import Moran
from findspot.methods.lattices.wording import null_words
from findspot.methods.results import Part
from findspot.methods.wording import (
    WITHHELD,
    caveat,
    is_significant,
    other_side,
    p_words,
    powerless,
    sought,
)


def finding(part: Part[object], settings: Moran) -> str:
    """The result in plain words."""
    row = part.tables["summary"].iloc[0]
    if pd.isna(row["p_verdict"]):
        return f"I is {row['I']:.3f}. {WITHHELD} The values follow the area of the units."
    if reason := powerless(row, settings):
        return f"I is {row['I']:.3f}. {reason}"
    significant = is_significant(row, settings)
    found, expected = (
        ("I_area", "expected_area") if settings.null_model == "area" else ("I", "expected")
    )
    side = "more" if row[found] > row[expected] else "less"
    remark = other_side(row, settings.tail, "like neighbours", "unlike neighbours")
    if not significant:
        side = f"not clearly {sought(settings.tail, 'more', 'less')}"
    return (
        f"Neighbours are {side} alike than {null_words(row, settings)} (I = {row[found]:.3f}, "
        f"{p_words(row, 'p_verdict')}). {caveat(significant)}{remark} The local labels are a "
        "description: some arise by chance."
    )
