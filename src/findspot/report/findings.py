"""What each result shows and does not show, in plain words made from its numbers.

A verdict rests on a simulated or exact p-value wherever there is one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from findspot.core.errors import listing
from findspot.core.significance import ALPHA, holm, p_text
from findspot.results import Part

_UNTESTED = "No simulations were run, so there is no trustworthy test."
_WHY = "It does not say what made the pattern."
_NOT_PROOF = "That is not proof of randomness: a weak pattern can go unseen."


def _caveat(significant: bool) -> str:
    return _WHY if significant else _NOT_PROOF


def _sought(tail: str, upper: str, lower: str) -> str:
    """A one-tailed test that finds nothing says nothing of the other direction."""
    return {"upper": upper, "lower": lower}.get(tail, f"{upper} or {lower}")


def _plan(part: Part, settings: Any) -> str:
    summary = part.tables["summary"]
    return f"The plan shows {summary['n'].sum():,} records. It is a picture, and tests nothing."


def _nearest_neighbour(part: Part, settings: Any) -> str:
    summary, sentences = part.tables["summary"], []
    if "p_simulated" not in summary:
        ratios = listing(f"{ratio:.2f}" for ratio in summary["ratio"])
        return (
            f"The uncorrected ratio is {ratios}, where a random pattern gives about 1. {_UNTESTED}"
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


def _gravity(part: Part, settings: Any) -> str:
    row = part.tables["summary"].iloc[0]
    return (
        f"For half of the {row['n']:,.0f} sites the strongest attractor is within "
        f"{row['median_distance']:.4g}, and the farthest is {row['greatest_distance']:.4g} away. "
        "This follows from the sizes and the exponent: it is a model, and no evidence that the "
        "sites were in contact."
    )


def _kth_neighbour(part: Part, settings: Any) -> str:
    if "test" not in part.tables:
        z = part.tables["summary"]["z"]
        return (
            f"{(z.abs() > 2).sum()} of {len(z)} orders are over 2 sd from the formula. {_UNTESTED}"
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
        f"({p_text(test['p'])}).{holds} {_caveat(test['p'] <= settings.alpha)}"
    )


def _segregation(part: Part, settings: Any) -> str:
    summary = part.tables["summary"]
    row = summary[summary["k"] == summary["k"].iloc[0]].iloc[-1]
    measure = (
        f"{'Edge-weighted ' * bool(row['weighted'])}S is {row['S']:.3f} at neighbour {row['k']}"
    )
    if pd.isna(row["p"]):
        return f"{measure}. {_UNTESTED}"
    if row["p"] > ALPHA:
        sought = _sought(settings.tail, "keep apart", "pair off")
        return (
            f"{measure} ({p_text(row['p'])}), so there is no clear sign that the types {sought}. "
            f"{_NOT_PROOF}"
        )
    # Shuffled within strata, S need not centre on 0.
    apart = row["S"] > np.nanmedian(part.details["null"][:, 0, -1])
    found = "keep apart" if apart else "lie beside each other"
    return f"{measure} ({p_text(row['p'])}): the types {found} more than by chance. {_WHY}"


def _ripley(part: Part, settings: Any) -> str:
    if "test" not in part.tables:
        return f"The curves describe the pattern at each distance. {_UNTESTED}"
    tests = part.tables["test"]
    each = "; ".join(
        f"{row.function}: {row.conclusion} ({p_text(row.p)})" for row in tests.itertuples()
    )
    null = "relabelling" if settings.null_model == "relabel" else "complete randomness"
    return (
        f"Against {null}, {each}. Each test covers all distances at once, but not the choice among "
        "functions. An uneven density cannot be told from clustering."
    )


def _density(part: Part, settings: Any) -> str:
    row = part.tables["summary"].iloc[0]
    return (
        f"The density peaks at {row['highest_density']:.3g}, against a mean of "
        f"{row['mean_density']:.3g}, with a bandwidth of {row['bandwidth']:.3g}. The peaks are "
        "not tested, and a narrower bandwidth would show more of them."
    )


def _centrography(part: Part, settings: Any) -> str:
    row = part.tables["summary"].iloc[0]
    text = (
        f"The points centre on {row['mean_x']:.2f}, {row['mean_y']:.2f}, with a standard distance "
        f"of {row['standard_distance']:.3g}. The ellipse reflects the excavation's shape as well "
        "as the finds."
    )
    if "test" not in part.tables or "p_simulated" not in part.tables["test"]:
        return text
    p = part.tables["test"]["p_simulated"].iloc[0]
    return (
        f"{text} The quadrat counts are {'uneven' if p <= ALPHA else 'not clearly uneven'} "
        f"({p_text(p)})."
    )


def _join_counts(part: Part, settings: Any) -> str:
    summary = part.tables["summary"]
    rows = summary[(summary["order"] == summary["order"].min()) & (summary["join"] == "same")]
    if rows["p_permutation"].isna().all():
        return (
            f"The same-class joins have z of {listing(f'{z:.2f}' for z in rows['z'])}. {_UNTESTED}"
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
            f"By shuffling, no class has clearly {_sought(settings.tail, 'more', 'fewer')} "
            f"first-order joins with itself than by chance. {_NOT_PROOF}"
        )
    return (
        "By shuffling, the first-order joins within these classes depart from chance: "
        f"{listing(found)}. This is about the whole map, and does not say where."
    )


def _licd(part: Part, settings: Any) -> str:
    counts = part.tables["summary"].groupby("type")["units"].sum().sort_values(ascending=False)
    found = counts[~counts.index.str.startswith("No cluster")]
    kinds = f" ({listing(f'{name} {n:,}' for name, n in found.items())})" if len(found) else ""
    limit = (
        "Some units are labelled by chance alone, and" if settings.adjustment == "sidak" else "The"
    )
    verdict = f"{found.sum():,} of {counts.sum():,} units stand out{kinds}."
    units = part.tables["units"]
    if units["p_method"].eq("normal").any():
        verdict = (
            f"In {(units['p_composition'] < settings.alpha).sum():,} of {counts.sum():,} windows, "
            f"the mix of classes departs from chance. The labels{kinds} also use an "
            "approximate test of the joins, which rejects too often."
        )
    return (
        f"{verdict} {limit} windows overlap, so read the labels as a description of the map and "
        "not as separate findings."
    )


def _moran(part: Part, settings: Any) -> str:
    row = part.tables["summary"].iloc[0]
    significant = row["p_permutation"] <= settings.alpha
    side = "more" if row["I"] > row["expected"] else "less"
    if not significant:
        side = f"not clearly {_sought(settings.tail, 'more', 'less')}"
    return (
        f"Neighbours are {side} alike than by chance (I = {row['I']:.3f}, "
        f"{p_text(row['p_permutation'])}). {_caveat(significant)} The local labels are a "
        "description: some arise by chance."
    )


def _variogram(part: Part, settings: Any) -> str:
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


def _surface(part: Part, settings: Any) -> str:
    row = part.tables["summary"].iloc[0]
    if pd.isna(row["rmse"]):
        return "There are too few samples to check this surface, so its accuracy is not known."
    gain = 1 - row["rmse"] / row["rmse_of_mean"]
    verdict = f"{gain:.0%} less than" if gain >= 0.005 else "no better than"
    return (
        f"Predicting each sample from the others gives an error of {row['rmse']:.3g} in "
        f"{row['scale']}, {verdict} the plain mean's. The map is an estimate: it is smoother than "
        "the ground, and least sure far from the samples."
    )


def _sampling(part: Part, settings: Any) -> str:
    summary = part.tables["summary"]
    if settings.variogram:
        answers = " ".join(
            f"{row.question} {row.verdict.capitalize()}." for row in summary.itertuples()
        )
        return f"{answers} These are rules of thumb, and only as good as the variogram."
    row = summary.iloc[0]
    return (
        f"Digging {row['share_dug']:.1%} of the area recovers the scatter with an error of "
        f"{row['rmse']:.3g}, where a flat map gives {row['rmse_of_mean']:.3g}. This holds only for "
        "scatters like this one."
    )


# By the name of the method's drawing.
FINDINGS: dict[str, Callable[[Part, Any], str]] = {
    function.__name__[1:]: function
    for function in (
        *(_plan, _nearest_neighbour, _gravity, _kth_neighbour, _segregation, _ripley, _density),
        *(_centrography, _join_counts, _licd, _moran, _variogram, _surface, _sampling),
    )
}
