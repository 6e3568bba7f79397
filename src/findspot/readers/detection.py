"""Values below a detection limit, such as <0.5."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from findspot.core.columns import find_column, numbers
from findspot.core.errors import FindspotError, counted, naming_rows
from findspot.core.notes import inform, warn
from findspot.core.numbers import BELOW_LIMIT, decimal_marks
from findspot.core.text import fold
from findspot.readers.decimals import Decimals

_RULES = {
    "half": (0.5, "half the limit"),
    "root2": (0.5**0.5, "the limit over the root of 2"),
    "limit": (1.0, "the limit"),
    "zero": (0.0, "zero"),
    "missing": (np.nan, "missing"),
}
# Beyond about this share, the rule that was chosen shapes the result.
_FEW = 0.15


def with_substitutes(
    table: pd.DataFrame, rule: str | Mapping[str, str] | None, decimals: Decimals
) -> pd.DataFrame:
    """Put numbers for values below a limit: in the named columns, or in any that is of numbers."""
    if rule is None:
        return table
    if isinstance(rule, str):
        axes = set(map(fold, decimals.axes))
        texts = table.select_dtypes(["object", "string"])
        rules = {name: rule for name in texts if fold(name) not in axes}
    else:
        rules = {find_column(table, name): one for name, one in rule.items()}
    table, changed = table.copy(deep=False), False
    for name, one in rules.items():
        below, bare = _parted(table[name])
        if below.any() and (not isinstance(rule, str) or _is_mostly_numbers(bare)):
            table[name], changed = _substituted(bare, below, one, decimals), True
    if not changed:
        warn("`below_limit` changed nothing, since no column of numbers has a value like <0.5.")
    return table


def _parted(column: pd.Series) -> tuple[np.ndarray, pd.Series]:
    """Which cells are below a limit, and the column with each limit as a bare number."""
    texts = column.astype("str").fillna("").str.strip()
    matches = {text: BELOW_LIMIT.fullmatch(text) for text in texts.unique()}
    limits = {text: match["limit"] or "" for text, match in matches.items() if match}
    below = texts.isin(limits)
    return below.to_numpy(), texts.mask(below, texts.map(limits))


def _is_mostly_numbers(texts: pd.Series) -> bool:
    """A column of classes, such as <2, 2-5 and >5, is left alone."""
    spellings = texts.unique()
    return sum(bool(decimal_marks([text])) for text in spellings) * 4 > 3 * len(spellings)


def _substituted(bare: pd.Series, below: np.ndarray, rule: str, decimals: Decimals) -> np.ndarray:
    name, spellings = str(bare.name), bare.unique().tolist()
    marks = decimal_marks(spellings)
    decimals.observe(name, spellings, marks)
    mark = decimals.mark_for(name, spellings) if marks else decimals.stated
    try:
        values = numbers(bare.to_frame(), name, mark).copy()
    except FindspotError as error:
        raise FindspotError(
            f"{error} Or name the columns for the rule: `below_limit: {{COLUMN: {rule}}}`."
        ) from None
    factor, wording = _RULES[rule]
    unknown = below & np.isnan(values)
    if unknown.any() and factor > 0:
        raise FindspotError(
            f"{name} is below a limit that is not given ({naming_rows(bare.index[unknown])}). "
            "Write the limit, as in <0.5, or use `below_limit: zero` or `missing`."
        )
    values[below] = np.nan_to_num(values[below]) * factor
    many = below.sum() > _FEW * (below | np.isfinite(values)).sum()
    (warn if many else inform)(
        f"{name} has {counted(int(below.sum()), 'value')} below a detection limit, taken as "
        f"{wording} ({naming_rows(bare.index[below])})."
        + (" With so many, try another `below_limit` and compare." if many else "")
    )
    return values
