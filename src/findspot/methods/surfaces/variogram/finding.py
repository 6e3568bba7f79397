"""What a result of `variogram` shows."""

from findspot.methods.results import Part
from findspot.methods.surfaces.variogram.settings import Variogram


def finding(part: Part[object], settings: Variogram) -> str:
    """The result in plain words."""
    row = part.tables["model"].iloc[0]
    if row["pure_nugget"]:
        return (
            "Near samples are no more alike than far ones. There may be a pattern finer than "
            "their spacing."
        )
    if row["no_sill"]:
        return (
            "Samples differ more with distance as far as the lags go. No range is established, "
            "and there may be a trend."
        )
    return (
        f"Samples are alike up to about {row['practical_range']:.3g} apart, and the nugget is "
        f"{row['nugget'] / row['sill']:.0%} of the sill ({row['type']} model). Nothing is known of "
        "distances shorter than the first lag."
    )
