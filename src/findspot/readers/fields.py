"""The attributes of GIS layers and drawings, as they were entered."""

import codecs
import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from findspot.core.errors import FindspotError, listing
from findspot.core.files import with_sidecars
from findspot.core.notes import collecting, inform, report
from findspot.readers.encoding import guess_encoding

# dBASE's language drivers. Many programs write a Western one, whatever the text is.
_WESTERN_DRIVERS = (0x03, 0x57, 0x58, 0x59)
_PLAIN_NUMBER = r"-?(0|[1-9]\d{0,14})(\.\d+)?"


def encoding_of(texts: Iterable[bytes], declared: str | None) -> str:
    """The codec of some texts. A file's claim to be Western is a default, so it is checked."""
    accented = b"\n".join(dict.fromkeys(text for text in texts if not text.isascii()))
    for encoding in ("utf-8", declared if declared != "cp1252" else None):
        with suppress(UnicodeDecodeError, LookupError):
            if encoding and accented.decode(encoding) is not None:
                return encoding
    with collecting() as notes:
        guess = guess_encoding(accented)
    if codecs.lookup(guess).name != declared:
        for note in notes:
            report(note)
    return guess


def decoded(text: bytes, encoding: str) -> str:
    """Decode one value."""
    try:
        return text.decode(encoding)
    except LookupError:
        raise FindspotError(f"`encoding: {encoding}` is not known. Try cp1252 or utf-8.") from None
    except UnicodeDecodeError:
        shown = text.decode("ascii", "replace").strip()[:40]
        raise FindspotError(
            f"'{shown}' is not {encoding} text. Name the right encoding with `encoding:`."
        ) from None


def shapefile_encoding(path: Path) -> str | None:
    """The codec of a shapefile's table, or None where the file states one for GDAL to follow."""
    beside = {one.suffix.lower(): one for one in with_sidecars(path)}
    if ".cpg" in beside and beside[".cpg"].read_bytes().strip():
        return None
    table = beside[".dbf"].read_bytes()
    if len(table) < 32 or table[29] not in (0, *_WESTERN_DRIVERS):
        return None
    return encoding_of(_table_texts(table), "cp1252" if table[29] else None)


def _table_texts(table: bytes) -> Iterable[bytes]:
    """The names of a dBASE table's columns, and the cells of each record that has an accent."""
    start, length = (int.from_bytes(table[at : at + 2], "little") for at in (8, 10))
    edges = [1]
    for at in range(32, min(start, len(table)) - 32, 32):
        if table[at] == 0x0D:
            break
        yield table[at : at + 11].partition(b"\0")[0]
        edges.append(edges[-1] + table[at + 16])
    for at in range(start, len(table), length or len(table)):
        if not (record := table[at : at + length]).isascii():
            for left, right in pairwise(edges):
                yield record[left:right].strip(b" \0").replace(b"\0", b" ")


def recoded(frame: pd.DataFrame, encoding: str) -> pd.DataFrame:
    """Decode a table that was read as Latin-1, which keeps every byte."""

    def convert(text: str) -> str:
        return decoded(text.encode("latin-1"), encoding)

    for name in frame.select_dtypes("str"):
        accented = {text: convert(text) for text in frame[name].dropna().unique()}
        frame[name] = frame[name].map(accented).astype("str")
    return frame.rename(columns=convert)


def faithful(
    frame: pd.DataFrame, types: dict[str, str], read_again: Callable[[str], pd.Series]
) -> pd.DataFrame:
    """Undo what reading did to each column. `read_again` gives one's filled cells exactly."""
    binary = []
    for name, kind in types.items():
        column = frame[name]
        if kind == "float32":
            # The shortest decimal that gives the stored number is the one that was typed.
            frame[name] = column.to_numpy().astype(str).astype(float)
        elif kind == "bool" and column.dtype != bool:
            frame[name] = column.astype("boolean")
        elif kind.startswith("int") and column.dtype.kind == "f":
            if column.abs().max() >= 2**53:
                frame[name] = _filled(column, read_again(name), "Int64")
            else:
                frame[name] = column.astype("Int64")
        elif column.dtype == object:
            found = pd.api.types.infer_dtype(column)
            if found == "bytes":
                binary.append(name)
            elif found == "time":
                frame[name] = _filled(column, read_again(name).map(str), "str")
            else:
                frame[name] = column.map(as_text, na_action="ignore").astype("str")
    if binary:
        inform(f"Columns of pictures or other binary data were left out: {listing(binary)}.")
    return frame.drop(columns=binary)


def _filled(column: pd.Series, values: pd.Series, kind: str) -> pd.Series:
    return values.astype(kind).reindex(column.index)


def as_text(value: Any) -> str | None:
    """Any value as text. A list becomes its items, with semicolons between."""
    if isinstance(value, list | tuple | np.ndarray):
        return "; ".join(as_text(item) or "" for item in value) or None
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return None if value is None else str(value)


def with_numbers_read(texts: pd.DataFrame) -> pd.DataFrame:
    """Columns of text as numbers where all of one is, and nothing typed is lost by it."""
    table = texts.astype("str").replace("", np.nan)
    for name, column in table.items():
        filled = column.dropna()
        if len(filled) and filled.str.fullmatch(_PLAIN_NUMBER).all():
            values = column.astype(float)
            if filled.str.contains(".", regex=False).any():
                table[name] = values if values.nunique() == filled.nunique() else column
            else:
                table[name] = values.astype("int64" if len(filled) == len(column) else "Int64")
    return table
