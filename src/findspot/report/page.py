"""Putting the report together. The template escapes all of the users' text."""

import base64
import numbers
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from findspot.core import __version__
from findspot.core.columns import attributes
from findspot.core.notes import Note
from findspot.methods.results import set_aside_table
from findspot.outputs.contents import Contents, Product
from findspot.report.layers import map_data
from findspot.report.methods import paragraph, references

_MOST_ROWS = 60
_MOST_COLUMNS = 30
_MOST_FIGURES = 24


@dataclass(frozen=True)
class Table:
    """The start of a table, as text."""

    name: str
    columns: list[str]
    rows: list[list[str]]
    length: int

    @classmethod
    def of(cls, name: str, table: pd.DataFrame) -> "Table":
        shown = attributes(table).iloc[:_MOST_ROWS, :_MOST_COLUMNS].astype(object)
        return cls(
            name,
            list(map(str, shown)),
            [list(map(_text, row)) for row in shown.to_numpy()],
            len(table),
        )


def _text(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return f"{value:.2f}" if 1000 <= abs(float(value)) < 1e15 else f"{value:.4g}"
    return str(value)


def render_report(contents: Contents, previews: dict[str, list[Path]]) -> str:
    """The whole page. `previews` holds each analysis's figures as PNG files."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    study, analyses = contents.study, contents.of("analyses")
    interpolators = contents.interpolators().drop(columns="samples", errors="ignore")
    return environment.get_template("report.html").render(
        title=study["title"] or study["name"],
        name=study["name"],
        version=__version__,
        failures=contents.failures,
        rows=Table.of("findspot_rows", contents.rows()),
        inputs=[_input(product) for product in contents.products if product.section != "analyses"],
        analyses=[
            _analysis(one, study["analyses"][one.name], previews.get(one.name, []))
            for one in analyses
        ],
        interpolators=Table.of("findspot_interpolators", interpolators),
        references=references(product.value.method for product in analyses),
        map=map_data(contents),
    )


def _notes(product: Product) -> dict[str, Any]:
    notes: list[Note] = product.notes
    aside = set_aside_table(notes)
    return {
        "name": product.name,
        "warnings": [str(note) for note in notes if note.level == "warning"],
        "remarks": [str(note) for note in notes if note.level != "warning"],
        "set_aside": [Table.of(f"{product.name}_{kind}", table) for kind, table in aside.items()],
    }


def _input(product: Product) -> dict[str, Any]:
    measures = [Table.of(product.name, product.value)] if product.section == "boundaries" else []
    return _notes(product) | {"files": [one["file"] for one in product.files], "tables": measures}


def _analysis(product: Product, settings: dict[str, Any], previews: list[Path]) -> dict[str, Any]:
    result = product.value
    return _notes(product) | {
        "title": settings["title"] or product.name,
        "method": result.method,
        "findings": [(part.stratum, result.finding(part)) for part in result.parts],
        "tables": [
            Table.of(f"{product.name}_{kind}", table) for kind, table in result.headlines().items()
        ],
        "figures": [
            (path.stem.partition("-")[2], base64.b64encode(path.read_bytes()).decode())
            for path in previews[:_MOST_FIGURES]
        ],
        "more_figures": len(previews[_MOST_FIGURES:]),
        "paragraph": paragraph(result, settings),
    }
