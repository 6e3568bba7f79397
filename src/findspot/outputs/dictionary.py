"""Looking up what a table or column means."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from findspot.core.columns import attributes
from findspot.core.files import PACKAGE
from findspot.core.raster import Raster
from findspot.outputs.contents import Item
from findspot.study.registry import words_in

FROM_INPUT = "A column of the input, or one made from it by the study."


def _sections(item: Item) -> list[dict[str, Any]]:
    if item.method is not None:
        return item.method.words
    return [words_in(Path(__file__).parent)] * (item.product is None) + [
        words_in(PACKAGE / "methods")
    ]


def describe_table(item: Item) -> str:
    """A raster's name may end in that of its stratum."""
    for section in _sections(item):
        for kind, text in section.get("tables", {}).items():
            of_stratum = isinstance(item.value, Raster) and text.startswith("Raster")
            if item.kind == kind or (of_stratum and item.kind.startswith(f"{kind}_")):
                return text
    return ""


def describe_columns(item: Item) -> dict[str, str]:
    """Each column's meaning."""
    if isinstance(item.value, Raster):
        return {}
    known: dict[str, str] = {}
    for section in reversed(_sections(item)):
        known |= section.get("columns", {}) | section.get("columns_of", {}).get(item.kind, {})
    columns = list(attributes(item.value))
    if item.kind == "data":
        return dict.fromkeys(columns, FROM_INPUT) | {columns[0]: known["row"]}
    if item.kind == "set_aside":
        known = {name: known[name] for name in ("row", "reason", "stratum")}
    known |= dict.fromkeys(item.value.attrs.get("inputs", []), FROM_INPUT)
    swept = "The value of this setting in the sweep."
    return {
        name: known.get(name)
        or known.get(re.sub(r"\d+$", "N", name))
        or (swept if name.startswith("sweep_") else FROM_INPUT)
        for name in columns
    }


def data_dictionary(items: list[Item]) -> pd.DataFrame:
    """A row for each table, followed by a row for each of its columns."""
    rows = [
        (item.name, column, text)
        for item in items
        for column, text in ({"": describe_table(item)} | describe_columns(item)).items()
    ]
    return pd.DataFrame(rows, columns=["table_name", "column_name", "description"])
