"""Guessing what a data set's columns hold, from their names, their values and where they lie."""

import re
from functools import cached_property

import numpy as np
import pandas as pd

from findspot.core.columns import attributes
from findspot.core.text import fold
from findspot.drafting import vocabulary as known
from findspot.drafting.layout import Layout
from findspot.drafting.positions import COORDINATES
from findspot.drafting.vocabulary import by_name, says

_MOST_CLASSES, _MOST_NAMED_CLASSES = 20, 60
# B12, 12-B, N10E20, 937/674 and SF0012; or a date or a time.
_REFERENCE = re.compile(r"[a-z]{0,3}[-_ /.]?\d+([-_ /.:t]?[a-z]{0,3}[-_ /.:]?\d*){0,4}")
_TRUTHS = {"true", "false", "yes", "no", "y", "n"}
_NOT_TYPES = known.PLACES | known.IDENTIFIERS | known.RECORDING | known.SHOTS | {*known.STRATA}
_NOT_VALUES = _NOT_TYPES - {"find"} | COORDINATES | {"shape", "code", "class", "type", "axis"}


class Columns:
    """The guesses for one data set. `used` are the columns that its settings have named."""

    def __init__(self, frame: pd.DataFrame, used: set[str]) -> None:
        self.layout = Layout(frame)
        table = attributes(frame)
        self.table = table[[name for name in table if name not in used]]
        self.subdivisions: list[str] = []

    @cached_property
    def _distinct(self) -> pd.Series:
        return self.table.nunique()

    def _classes(self, most: int) -> list[str]:
        return [
            name
            for name, values in self.table.items()
            if 2 <= self._distinct[name] <= min(most, len(values) / 2)
            and values.notna().mean() > 0.5
        ]

    @cached_property
    def type(self) -> str | None:
        """A column of a few classes that are not places, identifiers or notes on recording."""
        names = self._classes(_MOST_NAMED_CLASSES)
        texts = [name for name in names if self.table[name].dtype.kind not in "iufbM"]
        named = [name for name in by_name(names, known.TYPES) if _may_name_a_type(name)]
        named.sort(key=lambda name: fold(name) not in known.TYPES)
        worded = [name for name in texts if self._share(name, known.FINDS | known.FEATURES) > 0.3]
        others = [
            name
            for name in texts
            if self._distinct[name] <= min(_MOST_CLASSES, self.table[name].count() / 3)
            and not says(name, _NOT_TYPES)
            and not self._are_references(name)
            and self._share(name, _TRUTHS | known.PLACES) < 0.9
        ]
        likely = [*(name for name in named if name in texts), *worded, *named]
        for name in dict.fromkeys([*likely, *others]):
            column, sure = self.table[name], name in likely and not self._are_references(name)
            if sure and self._share(name, known.FINDS) > 0.8:
                return name
            if not sure and column.count() < 3 * self._distinct[name]:
                continue
            if self.layout.divides_the_plan(column, sure) or (
                not sure and self.layout.divides_the_section(column)
            ):
                self.subdivisions.append(name)
            else:
                return name
        return None

    @property
    def has_named_type(self) -> bool:
        """Whether the type's name or values, and not only its form, say that it is one."""
        name = self.type
        return bool(name and (by_name([name], known.TYPES) or self._share(name, known.FINDS) > 0.3))

    def _share(self, name: str, vocabulary: frozenset[str] | set[str]) -> float:
        """The share of the rows whose value holds one of some words."""
        shares = self.table[name].value_counts(normalize=True)
        return sum(share for value, share in shares.items() if says(value, vocabulary))

    def _are_references(self, name: str) -> bool:
        shares = self.table[name].value_counts(normalize=True)
        return sum(n for value, n in shares.items() if _REFERENCE.fullmatch(fold(value)[:30])) > 0.8

    @cached_property
    def stratum(self) -> str | None:
        """A column of periods or levels."""
        return next(iter(by_name(self._classes(_MOST_NAMED_CLASSES), known.STRATA)), None)

    @cached_property
    def label(self) -> str | None:
        """A column that names each row."""
        unique = [name for name in self.table if self._distinct[name] == len(self.table)]
        names = (name for name in by_name(unique, known.LABELS) if self.table[name].dtype != float)
        return next(names, None)

    @cached_property
    def measures(self) -> list[str]:
        """The columns of counts or measurements."""
        return [
            name
            for name, values in self.table.select_dtypes("number").items()
            if self._distinct[name] > 3
            and not says(name, _NOT_VALUES)
            and not _is_serial(values)
            and not self.layout.follows_position(values)
        ]

    @property
    def assays(self) -> list[str]:
        """The measurements of soil, with phosphorus first, as it is the usual sign of people."""
        names = [name for name in self.measures if known.is_assay(name)]
        return sorted(names, key=lambda name: not re.match(r"p(?![a-z])|phos", fold(name)))

    @property
    def counts(self) -> list[str]:
        """The columns named as counts of finds."""
        return by_name([n for n in self.measures if self.table[n].min() >= 0], known.COUNTS)

    @property
    def values(self) -> list[str]:
        """What is most worth mapping: a few assays, or else one column."""
        plain = [name for name in self.measures if not says(name, known.TRAITS)]
        return self.assays[:3] or [*self.counts, *by_name(self.measures, known.WEIGHTS), *plain][:1]

    @property
    def size(self) -> str | None:
        """A column of site sizes."""
        numeric = self.table.select_dtypes("number")
        sized = (name for name in numeric if re.match(r"size|population|area_m2", fold(name)))
        usable = (n for n in sized if (numeric[n] > 0).sum() > 5 and numeric[n].min() >= 0)
        return next(usable, None)


def _may_name_a_type(name: str) -> bool:
    """`site_type` and `find_code` may, but `area_code` and `square_label` name places."""
    if says(name, {"code", "codigo", "label"}):
        return not says(name, _NOT_TYPES - {"find", "object"})
    return not says(name, known.RECORDING)


def _is_serial(values: pd.Series) -> bool:
    ordered = np.sort(values.dropna().to_numpy(float))
    steps = np.diff(ordered)
    return bool(steps.min() > 0 and np.mean(steps == 1) > 0.8)
