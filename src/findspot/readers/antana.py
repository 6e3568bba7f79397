"""Antana files, as read by Kintigh's Tools for Quantitative Archaeology."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from findspot.core.errors import FindspotError, counted
from findspot.core.files import with_sidecars
from findspot.core.notes import warn
from findspot.core.text import free_name
from findspot.readers.encoding import read_text

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NEIG_COLUMNS = ("x", "y", "type", "stratum")


def parse_antana(path: Path, encoding: str | None = None) -> pd.DataFrame:
    """Read an .ADF file, with its .ARL row labels and .ACL column labels if they are beside it.

    Without column labels the columns are NEIG's: x, y, type (also called size) and stratum.
    """
    values = parse_matrix(read_text(path, encoding))
    rows, columns = values.shape
    labels = {one.suffix.lower(): one for one in with_sidecars(path)[1:]}
    names = [*_NEIG_COLUMNS, *(f"column_{n}" for n in range(5, columns + 1))][:columns]
    if ".acl" in labels:
        names = []
        for name in _labels(labels[".acl"], columns, encoding):
            names.append(free_name(name or "column", [*names, "geometry"]))
    table = pd.DataFrame(values, index=range(1, rows + 1), columns=names)
    whole = [
        name
        for name in names[2:]
        if (table[name] % 1 == 0).all() and table[name].abs().max() < 2**53
    ]
    table = table.astype(dict.fromkeys(whole, np.int64))
    if columns > 2 and ".acl" not in labels:
        table["size"] = table["type"]
    if ".arl" in labels:
        table.attrs["label"] = free_name("label", names)
        table[table.attrs["label"]] = _labels(labels[".arl"], rows, encoding)
    table.attrs["axes"] = names[:2] if columns > 1 else []
    return table


def parse_matrix(text: str) -> np.ndarray:
    """The numbers of an Antana file, with NaN for a missing one. Line breaks mean nothing."""
    values = list(_values(text))
    shape = [value for _, value in values[:2]]
    if len(shape) < 2 or not all(size >= 1 and size.is_integer() for size in shape):
        raise FindspotError("An Antana file must start with its numbers of rows and columns.")
    rows, columns = map(int, shape)
    body, needed = values[2:], rows * columns
    if len(body) < needed:
        raise FindspotError(
            f"The header promises {rows:,} rows of {columns:,}, but there are only "
            f"{counted(len(body), 'value')}. Correct the header, and write ? for a missing value."
        )
    if len(body) > needed:
        warn(
            f"The header promises {rows:,} rows, so {counted(len(body) - needed, 'value')} from "
            f"line {body[needed][0]} on were not read. Correct the header to read them."
        )
    return np.array([value for _, value in body[:needed]]).reshape(rows, columns)


def _values(text: str) -> Iterator[tuple[int, float]]:
    for number, line in enumerate(re.split(r"\r\n?|\n", text.partition("\x1a")[0]), start=1):
        for token in " ".join(line.split("#")[::2]).replace(",", " ").split():
            if "?" in token:
                yield number, np.nan
            elif _NUMBER.fullmatch(token) and np.isfinite(float(token)):
                yield number, float(token)
            else:
                raise FindspotError(
                    f"Line {number} has '{token[:40]}', which is not a number. Put a comment "
                    "between # marks, and write ? for a missing value."
                )


def _labels(path: Path, count: int, encoding: str | None) -> list[str]:
    lines = [line.strip() for line in re.split(r"\r\n?|\n", read_text(path, encoding).rstrip())]
    if len(lines) < count:
        raise FindspotError(f"{path.name} has {len(lines):,} labels, but {count:,} are needed.")
    if len(lines) > count:
        warn(f"{path.name} has {len(lines):,} labels, and only the first {count:,} were used.")
    return lines[:count]
