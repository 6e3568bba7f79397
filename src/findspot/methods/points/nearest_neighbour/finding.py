"""What a result of `nearest_neighbour` shows."""

from findspot.core.errors import listing
from findspot.core.significance import ALPHA, p_text
from findspot.methods.points.nearest_neighbour.settings import NearestNeighbour
from findspot.methods.results import Part
from findspot.methods.wording import UNTESTED


def finding(part: Part[object], settings: NearestNeighbour) -> str:
    """The result in plain words."""
    summary, sentences = part.tables["summary"], []
    if "p_simulated" not in summary:
        ratios = listing(f"{ratio:.2f}" for ratio in summary["ratio"])
        return (
            f"The uncorrected ratio is {ratios}, where a random pattern gives about 1. {UNTESTED}"
        )
    for row in summary.head(8).itertuples():
        who = (
            "The points are"
            if len(summary) == 1 and settings.groups == "all"
            else f"{row.group} is"
        )
        whom = "each other" if row.group == row.neighbour_group else row.neighbour_group
        side = "closer to" if row.ratio_simulated < 1 else "farther from"
        if row.p_simulated > ALPHA:
            side = "not clearly closer to or farther from"
        whom = "its own kind" if whom == "each other" and not who.startswith("The points") else whom
        sentences.append(
            f"{who} {side} {whom} than by chance (ratio {row.ratio_simulated:.2f}, "
            f"{p_text(row.p_simulated)})."
        )
    several = " The p-values are not adjusted for the number of groups." * (len(summary) > 1)
    return (
        f"{' '.join(sentences)}{several} Only the nearest neighbour is tested, so larger patterns "
        "are not seen."
    )
