"""Naming the null that a lattice's verdict is against."""

from typing import Any

import pandas as pd

from findspot.methods.lattices.settings import Counted


def null_words(row: Any, settings: Counted) -> str:
    """What the map is compared with."""
    dealt = "with the finds dealt in proportion to area"
    if settings.null_model == "area":
        return dealt
    return "in shuffled maps" + f" and {dealt}" * bool(pd.notna(row.get("p_area")))
