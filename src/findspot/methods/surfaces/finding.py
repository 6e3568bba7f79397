"""What an interpolator's result shows."""

import pandas as pd

from findspot.methods.results import Part
from findspot.methods.surfaces.settings import Mapped


def finding(part: Part[object], settings: Mapped) -> str:
    """The result in plain words."""
    row = part.tables["summary"].iloc[0]
    if pd.isna(row["rmse_mapped"]):
        return "There are too few samples to check this surface, so its accuracy is not known."
    gain = 1 - row["rmse_mapped"] / row["rmse_mapped_of_mean"]
    verdict = f"{gain:.0%} less than" if gain >= 0.005 else "no better than"
    others = "others as far off as the mapped places are" if row["has_gaps"] else "the others"
    return (
        f"Predicting each sample from {others} gives an error of {row['rmse_mapped']:.3g} in "
        f"{row['scale']}, {verdict} the plain mean's. The map is an estimate: it is smoother than "
        "the ground, and least sure far from the samples."
    )
