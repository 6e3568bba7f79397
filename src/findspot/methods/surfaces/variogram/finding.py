"""What a result of `variogram` shows."""

import pandas as pd

from findspot.core.significance import ALPHA, p_text
from findspot.methods.results import Part
from findspot.methods.surfaces.variogram.settings import Variogram
from findspot.methods.surfaces.variogram.structure import SIMULATIONS
from findspot.methods.wording import WITHHELD, is_significant, p_words


def finding(part: Part[object], settings: Variogram) -> str:
    """The result in plain words."""
    row = part.tables["model"].iloc[0]
    if row["tests"] / (1 + SIMULATIONS) > ALPHA and row["p_structure"] <= ALPHA:
        return (
            f"{WITHHELD} There are too many strata for {SIMULATIONS} shuffles to tell one from "
            "chance."
        )
    if row["pure_nugget"] or not is_significant(row, settings):
        test = "" if is_significant(row, settings) else f" ({p_words(row, 'p_structure')})"
        return (
            f"Near samples are not clearly more alike than shuffled ones{test}, so no range is "
            "established. There may be a pattern finer than their spacing."
        )
    alike = f"Near samples are more alike than shuffled ones ({p_words(row, 'p_structure')})."
    if row["no_sill"]:
        return (
            f"{alike} They differ more with distance as far as the lags go. No range is "
            f"established, and there may be a trend.{_direction(row)}"
        )
    return (
        f"{alike} Samples are alike up to about {row['practical_range']:.3g} apart, and the nugget "
        f"is {row['nugget'] / row['sill']:.0%} of the sill ({row['type']} model).{_direction(row)} "
        "Nothing is known of distances shorter than the first lag."
    )


def _direction(row: pd.Series) -> str:
    if "p_direction" not in row:
        return ""
    test = p_text(min(row["p_direction"] * row["tests"], 1))
    if row["p_direction"] * row["tests"] > ALPHA or row["ratio"] == 1:
        return f" The directions do not clearly differ, against fields with none ({test})."
    return (
        f" Likeness reaches farthest along {row['angle']:.0f} degrees, and {row['ratio']:.0%} as "
        "far "
        f"across that, which fields with no direction seldom give ({test})."
    )
