"""Finding a column by name, and reading it as numbers or as classes."""

import re
from collections.abc import Iterable, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from findspot.core.errors import FindspotError, MismatchError, listing, naming_rows, suggestion
from findspot.core.notes import set_aside, warn
from findspot.core.numbers import BELOW_LIMIT, decimal_marks, mixes_marks, parse_numbers
from findspot.core.text import fold, free_name, label_of, natural_order

_MISSING_CODES = (-99, -999, -9999, -99999, 9999, 99999)
KEPT_SHARE = "kept_share"


def find_column(frame: pd.DataFrame, name: str) -> str:
    """Return the frame's own spelling of a column name. An unnamed column goes by its position."""
    if name in frame.columns:
        return name
    alike = [column for column in frame.columns if fold(column) == fold(name)]
    if len(alike) == 1:
        return alike[0]
    if not alike and f"column_{name}" in frame.columns:
        return f"column_{name}"
    if alike:
        raise FindspotError(f"'{name}' could be any of {listing(alike)}. Give the exact name.")
    raise MismatchError(f"There is no column '{name}'. {suggestion(name, attributes(frame))}")


def attributes(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame without its geometry."""
    if isinstance(frame, gpd.GeoDataFrame):
        return pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return frame


def numbers(frame: pd.DataFrame, name: str, decimal: str | None = None) -> np.ndarray:
    """Read a column as floats, with NaN where a value is missing."""
    column = frame[find_column(frame, name)]
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(dtype=float, na_value=np.nan)
        unreadable = np.isinf(values)
    else:
        texts = column.astype("str").str.strip()
        spellings = texts.dropna().unique().tolist()
        marks = decimal_marks(spellings)
        certain = len(marks) == 1 and not mixes_marks(spellings, min(marks))
        values, unreadable = parse_numbers(texts, min(marks) if certain else decimal)
    if unreadable.any():
        example = str(column[unreadable].iloc[0])
        remedy = "Correct it, or leave the cell empty."
        if decimal_marks([example]):
            remedy = "Use one decimal mark throughout, and state it with `decimal:` (',' or '.')."
        elif BELOW_LIMIT.fullmatch(example.strip()):
            remedy = (
                "If that is a detection limit, give a rule beside the file: `below_limit: half`."
            )
        raise FindspotError(
            f"Column '{name}' must hold numbers, but has '{example}' "
            f"({naming_rows(frame.index[unreadable])}). {remedy}"
        )
    return values


def with_numbers(frame: pd.DataFrame, name: str) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows that have a number in a column, and those numbers. Other rows are reported."""
    values = numbers(frame, name)
    missing = np.isnan(values)
    codes = np.isin(values, _MISSING_CODES)
    if codes.any():
        warn(
            f"{name} is {values[codes][0]:g} ({naming_rows(frame.index[codes])}), and is used as "
            "a number. If that stands for a missing value, leave the cell empty."
        )
    return set_aside(frame, missing, f"no value for {name}"), values[~missing]


def classes(frame: pd.DataFrame, name: str) -> pd.Categorical:
    """Read a column as text labels in natural order, with NaN where a label is missing.

    Labels that differ only in case or spaces become one, under their commonest spelling.
    """
    column = frame[find_column(frame, name)]
    ordered = isinstance(column.dtype, pd.CategoricalDtype)
    codes, values = pd.factorize(column, sort=ordered)
    labels = [label_of(value) for value in values.tolist()]
    chosen = _commonest_spellings(labels, np.bincount(codes[codes >= 0]), name)
    names = list(dict.fromkeys(label for label in chosen if label))
    if not ordered:
        names.sort(key=natural_order)
    position = {label: code for code, label in enumerate(names)}
    recoded = np.array([*(position.get(label, -1) for label in chosen), -1])
    return pd.Categorical.from_codes(recoded[codes], pd.Index(names, dtype="str"))


def check_class_count(column: str, count: int, most: int, purpose: str) -> None:
    """Refuse a column of identifiers or measurements that was named as one of classes."""
    if count > most:
        raise MismatchError(
            f"{column} has {count:,} different values, and the limit {purpose} is {most:,}. Name "
            "another column, or group its values with `recode`."
        )


def with_classes(frame: pd.DataFrame, name: str) -> tuple[pd.DataFrame, pd.Categorical]:
    """The rows that have a label in a column, and those labels. Other rows are reported."""
    labels = classes(frame, name)
    missing = labels.codes < 0
    return set_aside(frame, missing, f"no value for {name}"), labels[~missing]


def _commonest_spellings(labels: list[str], counts: np.ndarray, name: str) -> list[str]:
    spellings: dict[str, dict[str, int]] = {}
    for label, count in zip(labels, counts, strict=True):
        group = spellings.setdefault(fold(label), {})
        group[label] = group.get(label, 0) + count
    best = {key: max(sorted(group), key=group.__getitem__) for key, group in spellings.items()}
    merged = [
        " = ".join(map(repr, sorted(group))) for group in spellings.values() if len(group) > 1
    ]
    if merged:
        warn(f"Labels in {name} that differ only in case or spaces are one: {listing(merged)}.")
    return [best[fold(label)] for label in labels]


def layer_of(frame: gpd.GeoDataFrame, results: Mapping[str, object]) -> gpd.GeoDataFrame:
    """Put results beside the rows they describe: `row`, the results, then the input columns."""
    table = pd.DataFrame({"row": row_labels(frame), **results})
    inputs = attributes(frame).reset_index(drop=True)
    inputs.columns = _renamed(inputs.columns, [*table.columns, "stratum", "geometry"])
    joined = pd.concat([table, inputs], axis=1)
    layer = gpd.GeoDataFrame(joined, geometry=frame.geometry.to_numpy(), crs=frame.crs)
    layer.attrs = {"inputs": list(inputs.columns)}
    return layer


def row_labels(frame: pd.DataFrame) -> np.ndarray:
    """The frame's index, which for data read from a file is the row number in that file."""
    return frame.index.to_flat_index().to_numpy()


def names_of(frame: pd.DataFrame, column: str | None) -> np.ndarray | None:
    """What to call each row: the text in `column`, or else in the data set's own `label`."""
    column = column or frame.attrs.get("label")
    if column is None:
        return None
    return frame[find_column(frame, column)].map(label_of, na_action="ignore").fillna("").to_numpy()


def _renamed(names: Iterable[object], reserved: list[str]) -> list[str]:
    taken = {name.casefold() for name in reserved}
    result: list[str] = []
    for name in map(str, names):
        wanted = f"input_{name}" if name.casefold() in taken else name
        result.append(free_name(wanted, [*reserved, *result]))
    return result


def cuts_of(frame: pd.DataFrame) -> list[str]:
    """The columns that clipping has added. Those before one describe the unit before that cut."""
    return [name for name in frame if re.fullmatch(rf"{KEPT_SHARE}(_\d+)?", str(name))]


def before_cuts(frame: pd.DataFrame, old: pd.DataFrame) -> pd.DataFrame:
    """Move the columns that were added to a frame from a table, which describe whole units."""
    if not (cuts := cuts_of(old)):
        return frame
    names, place = list(old), list(old).index(cuts[0])
    return frame[[*names[:place], *(name for name in frame if name not in old), *names[place:]]]
