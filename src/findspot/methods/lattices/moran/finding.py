"""What a result of `moran` shows."""

from findspot.core.significance import p_text
from findspot.methods.lattices.moran.settings import Moran
from findspot.methods.results import Part
from findspot.methods.wording import caveat, sought


def finding(part: Part[object], settings: Moran) -> str:
    """The result in plain words."""
    row = part.tables["summary"].iloc[0]
    significant = row["p_permutation"] <= settings.alpha
    side = "more" if row["I"] > row["expected"] else "less"
    if not significant:
        side = f"not clearly {sought(settings.tail, 'more', 'less')}"
    return (
        f"Neighbours are {side} alike than by chance (I = {row['I']:.3f}, "
        f"{p_text(row['p_permutation'])}). {caveat(significant)} The local labels are a "
        "description: some arise by chance."
    )
