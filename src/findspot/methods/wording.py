"""Phrases that findings share. A verdict rests on a simulated or exact p-value if there is one."""

UNTESTED = "No simulations were run, so there is no trustworthy test."
WHY = "It does not say what made the pattern."
NOT_PROOF = "That is not proof of randomness: a weak pattern can go unseen."


def caveat(significant: bool) -> str:
    return WHY if significant else NOT_PROOF


def sought(tail: str, upper: str, lower: str) -> str:
    """A one-tailed test that finds nothing says nothing of the other direction."""
    return {"upper": upper, "lower": lower}.get(tail, f"{upper} or {lower}")
