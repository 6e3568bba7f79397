"""What a result of `kth_neighbour` shows."""

from findspot.methods.points.kth_neighbour.settings import KthNeighbour
from findspot.methods.results import Part
from findspot.methods.wording import UNTESTED, caveat, is_significant, p_words, powerless


def finding(part: Part[object], settings: KthNeighbour) -> str:
    """The result in plain words."""
    if "test" not in part.tables:
        z = part.tables["summary"]["z"]
        return (
            f"{(z.abs() > 2).sum()} of {len(z)} orders are over 2 sd from the formula. {UNTESTED}"
        )
    test = part.tables["test"].iloc[0]
    if reason := powerless(test, settings):
        return reason
    found = f"are {test['description']}, against points placed at random"
    if not is_significant(test, settings):
        found = "cannot be told from points placed at random"
    holds = ""
    if "sensitivity" in part.tables:
        agrees = part.tables["sensitivity"]["agrees"].all()
        holds = f" This {'holds in every' if agrees else 'changes with the'} boundary tried."
    return (
        f"Over the first {settings.k} neighbours, the {test['n']:,} points {found} "
        f"({p_words(test)}).{holds} {caveat(is_significant(test, settings))}"
    )
