"""Writing a first study file."""

import json
import os
import re
import shutil
from itertools import chain, count
from pathlib import Path
from typing import Any

import shapely

from findspot.core.columns import attributes
from findspot.core.errors import FindspotError, listing
from findspot.core.files import bundled, write_text
from findspot.core.projection import parse_crs
from findspot.core.text import free_name
from findspot.drafting.analyses import suggest
from findspot.drafting.inputs import Input, examine
from findspot.readers.plausibility import belongs
from findspot.study.schema import schema_text

SCHEMA = "findspot.schema.json"
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".xml", ".qix", ".qmd", ".sbn", ".sbx", ".arl", ".acl")


def copy_demonstration(target: Path) -> list[str]:
    """Write the demonstration study, with its data in a folder beside it."""
    source = bundled("demonstration", ".")
    copies = {one: target.parent / "data" / one.name for one in (source / "data").glob("*.*")}
    _refuse_to_overwrite(target, *copies.values())
    (target.parent / "data").mkdir(parents=True, exist_ok=True)
    for original, copy in copies.items():
        shutil.copyfile(original, copy)
    text = (source / "config" / "config.yaml").read_text(encoding="utf-8")
    _write(target, text.partition("\n")[2].replace("../data/", "data/"))
    return ["Copied the simulated demonstration, with its inputs in data/."]


def draft_study(files: list[Path], target: Path) -> list[str]:
    """Write a study of some files, and return remarks on what was guessed."""
    _refuse_to_overwrite(target)
    chosen = [
        path for path in dict.fromkeys(files) if path.suffix.lower() not in _SIDECARS
    ] or files
    inputs, remarks = _examined(chosen)
    crs = _common_system(inputs)
    for one in inputs:
        # The name is limited so that an analysis's ending still fits.
        plain = re.sub(
            r"(?i)^(?=gpkg|sqlite_|rtree_|findspot(_|$))", "my_", re.sub(r"\W+", "_", one.name)
        )
        one.name = free_name(
            plain[:40].strip("_") or "data", (o.name for o in inputs if o is not one)
        )
    outlines = {one.name: _entry(one, target) for one in inputs if one.kind == "outline"}
    data = [one for one in inputs if one.kind not in ("outline", "table")]
    for table in (one for one in inputs if one.kind == "table"):
        remarks.append(_join(table, data, target))
    analyses = []
    for one in data:
        for ending, question, settings in suggest(one, _boundary_for(one, inputs, outlines)):
            analyses += [f"  # {question}", _line(f"{one.name}_{ending}", settings)]
    lines = [
        "# Drafted by `findspot init`. Check each guess below before you cite a result.",
        "format: 1",
        f"crs: {crs}" + "  # a site grid; or an EPSG code, such as EPSG:27700" * (crs == "local"),
        *(["units: m  # the unit of the site grid"] if crs == "local" else []),
        "seed: 1",
        *("", "data:", *(_entry(one, target) for one in data)),
        *("", "boundaries:", *outlines.values()),
        *("", "analyses:", *analyses),
    ]
    _write(target, "\n".join(lines) + "\n")
    described = [
        f"{one.path.name}: {one.kind}, as '{one.name}'. {' '.join(one.remarks)}".strip()
        for one in inputs
        if one.kind != "table"
    ]
    return described + remarks


def _examined(files: list[Path]) -> tuple[list[Input], list[str]]:
    inputs, errors = [], []
    for path in files:
        try:
            inputs += examine(path)
        except FindspotError as error:
            if not path.is_file():
                raise
            errors.append(str(error))
    if all(one.kind == "table" for one in inputs):
        errors += [
            f"{one.path.name}: No columns look like coordinates. Call two of them x and y. "
            f"There are: {listing(one.frame.columns, 20)}."
            for one in inputs
        ]
        raise FindspotError("\n".join(errors))
    return inputs, [f"Not used: {error}" for error in errors]


def _common_system(inputs: list[Input]) -> str:
    """The first system that a file declares, if the files that declare none fit into it."""
    placed = [one for one in inputs if one.kind != "table"]
    crs = next((one.frame.crs for one in placed if parse_crs(one.frame.crs)), None)
    if crs is None:
        return "local"
    for one in placed:
        middle = one.frame.total_bounds.reshape(2, 2).mean(axis=0)
        if one.frame.crs is None and (one.options.get("crs") or not belongs(crs, middle)):
            raise FindspotError(
                f"{one.path.name} is on a site grid, and other files are in {crs.name}. "
                "Draft a study for each."
            )
        one.frame = one.frame.to_crs(crs) if one.frame.crs else one.frame.set_crs(crs)
    return f"EPSG:{crs.to_epsg()}" if crs.to_epsg() else json.dumps(crs.to_wkt())


def _boundary_for(one: Input, inputs: list[Input], outlines: dict[str, str]) -> str | None:
    """The outline or set of cells that holds most of the rows; for points, a hull failing that."""
    centres = shapely.centroid(one.frame.geometry.to_numpy()[:: 1 + len(one.frame) // 5000])
    areas = {
        other.name: shapely.union_all(other.frame.geometry.to_numpy())
        for other in inputs
        if other.kind in ("outline", "cells")
    }
    shares = {name: shapely.intersects(area, centres).mean() for name, area in areas.items()}
    last_word = re.split(r"[\W_]+", one.name.casefold())[-1][-1:]
    best = max(
        shares,
        key=lambda name: (
            round(shares[name], 1),
            name[-1].casefold() == last_word,
            -areas[name].area,
        ),
        default=None,
    )
    if best in outlines and shares[best] > 0.5:
        return best
    if best and shares[best] > 0.5:
        name, settings, remark = f"{best}_dug", {"from": best}, "The squares that were dug."
    elif one.kind == "points" and shapely.multipoints(centres).convex_hull.area:
        name, settings = f"{one.name}_hull", {"from": one.name, "hull": "convex"}
        remark = "A stand-in. Replace it with the outline of the area that was really searched."
    else:
        return None
    outlines[name] = f"  # {remark}\n{_line(name, settings)}"
    return name


def _join(table: Input, data: list[Input], target: Path) -> str:
    """Join a table with no coordinates to the data set that shares most of its keys."""
    matches = [
        (values.isin(keys).sum() / len(keys), one, name, key)
        for key, keys in table.frame.items()
        if keys.is_unique and keys.dtype.kind != "f" and not key.startswith("column_")
        for one in data
        for name, values in attributes(one.frame).items()
        if "join" not in one.options and values.nunique() > 0.9 * len(values)
    ]
    share, one, name, key = max(matches, key=lambda match: match[0], default=(0, table, "", ""))
    if share < 0.8:
        return f"Not used: {table.path.name} has no coordinates, and no key that other rows share."
    file = {"file": _relative(table.path, target), **table.options}
    one.options["join"] = file | {"key": name, "table_key": key}
    return f"{table.path.name}: joined to '{one.name}' where {key} is {name}."


def _relative(path: Path, target: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), target.resolve().parent)).as_posix()
    except ValueError:
        return path.resolve().as_posix()


def _entry(one: Input, target: Path) -> str:
    remarks = [f"  # {' '.join(remark.split())}" for remark in one.remarks]
    return "\n".join(
        [*remarks, _line(one.name, {"file": _relative(one.path, target)} | one.options)]
    )


def _line(name: str, settings: dict[str, Any]) -> str:
    return f"  {_yaml(name)}: {_yaml(settings)}"


def _yaml(value: Any) -> str:
    """Quote whatever is not a plain word, so that a column's name can only be text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(item)}" for key, item in value.items()) + "}"
    if not isinstance(value, str):
        return f"{value:.10g}"
    plain = re.fullmatch(r"(?i)(?!null$)[\w./][\w./-]*(:\d+)?", value)
    return value if plain else json.dumps(value, ensure_ascii=not value.isprintable())


def _refuse_to_overwrite(*paths: Path) -> None:
    for path in paths:
        if os.path.lexists(path):
            raise FindspotError(
                f"{path} already exists. Move it, or name another place with `--out`."
            )


def _write(target: Path, text: str) -> None:
    """Another version's schema, or one that was edited, is left as it is."""
    schema = schema_text()
    names = (SCHEMA.replace(".", f"-{number}.", 1) for number in count(2))
    for path in map(target.with_name, chain([SCHEMA], names)):
        if not os.path.lexists(path) or (path.is_file() and path.read_bytes() == schema.encode()):
            break
    write_text(path, schema)
    write_text(target, f"# yaml-language-server: $schema={path.name}\n{text}")
