"""What a result of `join_counts` shows."""

import numpy as np

from findspot.core.errors import listing
from findspot.core.significance import ALPHA, holm, p_text
from findspot.methods.lattices.join_counts.settings import JoinCounts
from findspot.methods.results import Part
from findspot.methods.wording import NOT_PROOF, UNTESTED, sought


def finding(part: Part[object], settings: JoinCounts) -> str:
    """The result in plain words."""
    summary = part.tables["summary"]
    rows = summary[(summary["order"] == summary["order"].min()) & (summary["join"] == "same")]
    if rows["p_permutation"].isna().all():
        return (
            f"The same-class joins have z of {listing(f'{z:.2f}' for z in rows['z'])}. {UNTESTED}"
        )
    adjusted = holm(rows["p_permutation"].to_numpy())
    sides = np.where(rows["observed"] > rows["expected_permutation"], "more", "fewer")
    found = [
        f"{name} ({side}, adjusted {p_text(p)})"
        for name, side, p in zip(rows["class_a"], sides, adjusted, strict=True)
        if p <= ALPHA
    ]
    if not found:
        return (
            f"By shuffling, no class has clearly {sought(settings.tail, 'more', 'fewer')} "
            f"first-order joins with itself than by chance. {NOT_PROOF}"
        )
    return (
        "By shuffling, the first-order joins within these classes depart from chance: "
        f"{listing(found)}. This is about the whole map, and does not say where."
    )
