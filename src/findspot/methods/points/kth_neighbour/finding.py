"""What a result of `kth_neighbour` shows."""

from findspot.core.significance import p_text
from findspot.methods.points.kth_neighbour.settings import KthNeighbour
from findspot.methods.results import Part
from findspot.methods.wording import UNTESTED, caveat


def finding(part: Part[object], settings: KthNeighbour) -> str:
    """The result in plain words."""
    if "test" not in part.tables:
        z = part.tables["summary"]["z"]
        return (
            f"{(z.abs() > 2).sum()} of {len(z)} orders are over 2 sd from the formula. {UNTESTED}"
        )
    test = part.tables["test"].iloc[0]
    found = {
        "no significant departure": "cannot be told from a random pattern",
        "mixed": "are clustered at some scales and evenly spaced at others",
    }.get(test["conclusion"], f"are {test['conclusion']}")
    holds = ""
    if "sensitivity" in part.tables:
        agrees = part.tables["sensitivity"]["agrees"].all()
        holds = f" This {'holds in every' if agrees else 'changes with the'} boundary tried."
    return (
        f"Over the first {settings.k} neighbours, the {test['n']:,} points {found} "
        f"({p_text(test['p'])}).{holds} {caveat(test['p'] <= settings.alpha)}"
    )
