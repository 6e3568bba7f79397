"""What a result of `segregation` shows."""

import numpy as np
import pandas as pd

from findspot.core.significance import ALPHA, p_text
from findspot.methods.points.segregation.details import Details
from findspot.methods.points.segregation.settings import Segregation
from findspot.methods.results import Part
from findspot.methods.wording import NOT_PROOF, UNTESTED, WHY, sought


def finding(part: Part[Details], settings: Segregation) -> str:
    """The result in plain words."""
    summary = part.tables["summary"]
    row = summary[summary["k"] == summary["k"].iloc[0]].iloc[-1]
    measure = (
        f"{'Edge-weighted ' * bool(row['weighted'])}S is {row['S']:.3f} at neighbour {row['k']}"
    )
    if pd.isna(row["p"]):
        return f"{measure}. {UNTESTED}"
    if row["p"] > ALPHA:
        aim = sought(settings.tail, "keep apart", "pair off")
        return (
            f"{measure} ({p_text(row['p'])}), so there is no clear sign that the types {aim}. "
            f"{NOT_PROOF}"
        )
    # Shuffled within strata, S need not centre on 0.
    apart = row["S"] > np.nanmedian(part.details["null"][:, 0, -1])
    found = "keep apart" if apart else "lie beside each other"
    return f"{measure} ({p_text(row['p'])}): the types {found} more than by chance. {WHY}"
