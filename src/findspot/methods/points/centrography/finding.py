"""What a result of `centrography` shows."""

from findspot.core.significance import p_text
from findspot.methods.points.centrography.settings import Centrography
from findspot.methods.results import Part
from findspot.methods.wording import is_far_opposite, is_significant, p_words, powerless


def finding(part: Part[object], settings: Centrography) -> str:
    """The result in plain words."""
    row = part.tables["summary"].iloc[0]
    text = (
        f"The points centre on {row['mean_x']:.2f}, {row['mean_y']:.2f}, with a standard distance "
        f"of {row['standard_distance']:.3g}. The ellipse reflects the excavation's shape as well "
        "as the finds."
    )
    if "test" not in part.tables or "p_simulated" not in part.tables["test"]:
        return text
    test = part.tables["test"].iloc[0]
    if reason := powerless(test, settings):
        return f"{text} {reason}"
    found = "more uneven" if is_significant(test, settings) else "not clearly more uneven"
    remark = ""
    if is_far_opposite(test):
        remark = (
            f" They lie far on the other side, the even one ({p_text(test['p_opposite'])} there)."
        )
    return (
        f"{text} The quadrat counts are {found} than those of points placed at random "
        f"({p_words(test, 'p_simulated')}).{remark}"
    )
