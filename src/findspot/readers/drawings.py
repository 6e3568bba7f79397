"""A layer of a CAD drawing, as one row for each object that it shows."""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from findspot.core.coordinates import tolerance_of
from findspot.core.errors import FindspotError, counted, listing, naming_rows
from findspot.core.notes import inform, set_aside, warn
from findspot.core.text import free_name
from findspot.readers.dxf import Drawing, Entity
from findspot.readers.fields import with_numbers_read
from findspot.readers.hatches import FILLS, hatched_areas, without_fills

_TEXTS = ("TEXT", "MTEXT")
_NOTATION = (
    *("ATTDEF", "DIMENSION", "ARC_DIMENSION", "LEADER", "MLEADER", "MULTILEADER"),
    *("TOLERANCE", "ACAD_TABLE", "WIPEOUT", "IMAGE", "VIEWPORT", "XLINE", "RAY"),
)
_MARKS = ("POINT", "INSERT")
# Old releases of AutoCAD kept hatching in blocks with such names.
_HATCHING = r"\*[Xx]\d*$"
_UNITS = {"1": "in", "2": "ft", "4": "mm", "5": "cm", "6": "m", "7": "km", "10": "yd"}
_UNITS |= {"14": "dm", "21": "US ft"}
_MOST_COPIES = 1_000_000
# Inserting this block in place of a symbol leaves mirroring and arrays to GDAL.
_MARK = "findspot mark"
_MARK_BLOCK = [Entity("BLOCK", [(2, _MARK)]), Entity("POINT", [(10, "0"), (20, "0"), (30, "0")])]


def drawn_layers(drawing: Drawing) -> list[str]:
    """The layers of the model. CAD ignores case in their names."""
    names = {one.layer.casefold(): one.layer for one in drawing.entities if _in_model(one)}
    return sorted(names.values())


def _in_model(entity: Entity) -> bool:
    return entity.get(67) != "1"


def read_drawing(
    drawing: Drawing,
    layer: str,
    wanted: str | None,
    copy: Path,
    read: Callable[[str], gpd.GeoDataFrame],
) -> gpd.GeoDataFrame:
    """One layer, indexed by each entity's number in the drawing.

    `wanted` is the kind of geometry, if known. GDAL's `read` is given the layer as the file `copy`.
    """
    entities = {
        row: one
        for row, one in enumerate(drawing.entities, start=1)
        if one.layer.casefold() == layer.casefold()
    }
    inform(f"Read {len(entities):,} features.", read=len(entities))
    opened = _opened_blocks(drawing, list(filter(_in_model, entities.values())), wanted)
    copy.write_bytes(_simplified(drawing, entities, opened).encode())
    frame = _table(entities, read(str(copy)))
    frame = set_aside(frame, frame["PaperSpace"].to_numpy(), "on a sheet, not in the model")
    frame = _without_notation(frame, wanted)
    for kind in frame["Entity"][frame.geometry.isna()].unique():
        unread = frame.geometry.isna() & (frame["Entity"] == kind)
        frame = set_aside(frame, unread.to_numpy(), f"a {kind} with no shape that can be read")
    frame = without_fills(hatched_areas(_without_symbols(frame)))
    heights = shapely.get_coordinates(frame.geometry.to_numpy(), include_z=True)[:, 2]
    frame = frame if (abs(heights) > 0).any() else frame.set_geometry(frame.geometry.force_2d())
    frame.attrs = {"drawn_in": _UNITS.get(drawing.unit)}
    return frame


def _opened_blocks(drawing: Drawing, entities: list[Entity], wanted: str | None) -> set[str]:
    """The blocks that are read as what they hold. Any other is a symbol for one place."""
    uses = Counter(one.get(2).casefold() for one in entities if one.kind == "INSERT")
    uses = Counter({name: count for name, count in uses.items() if not re.match(_HATCHING, name)})
    if not uses or wanted in ("polygons", "lines"):
        return set(drawing.blocks)
    held = {name: drawing.blocks.get(name, [])[1:] for name in uses}
    tagged = {one.get(2).casefold() for one in entities if one.attributes}
    single = {name for name, count in uses.items() if count == 1 and name not in tagged}
    marks = {
        name: len({(one.get(10), one.get(20)) for one in parts if one.kind in _MARKS})
        for name, parts in held.items()
    }
    has_marks = any(marks.values()) or any(one.kind == "POINT" for one in entities)
    if wanted is None and single == set(uses) and not has_marks and all(held.values()):
        warn("No block is repeated, so each is read as its lines. Or add `geometry: points`.")
        return set(drawing.blocks)
    groups = {name for name, count in marks.items() if count > 1}
    for names, reading in ((groups & single, "those points"), (groups - single, "one point")):
        if names:
            warn(
                f"Blocks that hold several points are each read as {reading}: "
                f"{listing(drawing.blocks[name][0].get(2) for name in sorted(names))}. "
                "Explode them in the drawing to read each point with its own attributes."
            )
    inform("Each symbol is read as its insertion point. For its outline, add `geometry: polygons`.")
    return groups & single


def _simplified(drawing: Drawing, entities: dict[int, Entity], opened: set[str]) -> str:
    """The entities as a DXF of their own, each with its row as its handle."""

    def plain(entity: Entity, row: int = 0) -> str:
        tags = [(5, str(row)), *(tag for tag in entity.tags if tag[0] not in (5, 67))]
        if entity.kind in _NOTATION:
            return Entity("POINT", [tag for tag in tags if tag[0] in (5, 10, 20)]).written()
        if entity.kind != "INSERT":
            return Entity(entity.kind, tags, entity.followers).written()
        _check_copies(entity, row)
        name = entity.get(2).casefold()
        name = name if name in opened else _MARK
        return Entity("INSERT", [(2, name), *(t for t in tags if t[0] not in (2, 66))]).written()

    def block(name: str, records: list[Entity]) -> str:
        base = [tag for tag in records[0].tags if tag[0] in (10, 20, 30)]
        parts = [one for one in records[1:] if one.kind not in (*_TEXTS, *_NOTATION)]
        parts = [one for one in parts if one.get(60) != "1"]
        if any(one.kind not in (*FILLS, *_MARKS) for one in parts):
            parts = [one for one in parts if one.kind not in FILLS]
        start = Entity("BLOCK", [(2, name), *base]).written()
        return f"{start}{''.join(map(plain, parts))}0\nENDBLK\n"

    inserts = any(one.kind == "INSERT" for one in entities.values())
    blocks = {name: drawing.blocks[name] for name in sorted(opened) if inserts}
    sections = {
        "HEADER": "",
        "BLOCKS": "".join(block(*one) for one in (blocks | {_MARK: _MARK_BLOCK}).items()),
        "ENTITIES": "".join(plain(one, row) for row, one in entities.items()),
    }
    body = "".join(f"0\nSECTION\n2\n{name}\n{text}0\nENDSEC\n" for name, text in sections.items())
    return f"{body}0\nEOF\n"


def _check_copies(insert: Entity, row: int) -> None:
    counts = [int(text) if (text := insert.get(code)).isdecimal() else 1 for code in (70, 71)]
    if counts[0] * counts[1] > _MOST_COPIES:
        raise FindspotError(f"Row {row} repeats a block over {_MOST_COPIES:,} times. Remove it.")


def _table(entities: dict[int, Entity], shapes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """What the drawing says of each entity, with its attributes and its shape."""
    records = [
        {
            "Layer": one.layer,
            "SubClasses": ":".join(value for code, value in one.tags if code == 100) or None,
            "Linetype": one.get(6) or None,
            "EntityHandle": one.get(5) or None,
            "Text": one.text if one.kind in _TEXTS else None,
            "Entity": one.kind,
            "Block": one.get(2) if one.kind == "INSERT" else None,
        }
        for one in entities.values()
    ]
    table = pd.DataFrame(records, index=list(entities), dtype="str")
    table.insert(1, "PaperSpace", [not _in_model(one) for one in entities.values()])
    tagged = pd.DataFrame([one.attributes for one in entities.values()], index=table.index)
    for tag, values in with_numbers_read(tagged).items():
        table[free_name(str(tag) or "attribute", [*table, "geometry"])] = values
    parts: dict[int, list[shapely.Geometry]] = {}
    for handle, shape in zip(shapes["EntityHandle"], shapes.geometry, strict=True):
        if shape is not None and str(handle).isdecimal():
            parts.setdefault(int(handle), []).append(shape)
    whole = {
        row: some[0] if len(some) == 1 else shapely.GeometryCollection(some)
        for row, some in parts.items()
    }
    return gpd.GeoDataFrame(table, geometry=[whole.get(row) for row in entities])


def _without_notation(frame: gpd.GeoDataFrame, wanted: str | None) -> gpd.GeoDataFrame:
    """Labels stand for objects only where nothing else can."""
    texts, notation = (frame["Entity"].isin(kinds).to_numpy() for kinds in (_TEXTS, _NOTATION))
    if texts.any() and (texts | notation).all():
        warn("The layer holds only text, so each label is read as a point where it is anchored.")
    elif texts.any() and wanted == "points" and not frame["Entity"].isin(_MARKS).any():
        warn(
            "The layer has no points or symbols, so each label is read as a point where it is "
            "anchored. For the middles of its shapes, use `centroids: true` instead."
        )
    else:
        notation = notation | texts
    hatching = frame["Block"].str.match(_HATCHING).to_numpy(bool, na_value=False)
    return set_aside(frame, notation | hatching, "a label or other notation, not an object")


def _without_symbols(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A symbol drawn on a point is the same object, and gives the point its attributes."""
    geometry = frame.geometry.to_numpy()
    is_point = shapely.get_type_id(geometry) == shapely.GeometryType.POINT
    points, symbols = (np.flatnonzero(is_point & (frame["Entity"] == kind)) for kind in _MARKS)
    if not len(points) or not len(symbols):
        return frame
    within = 100 * tolerance_of(geometry[points])
    pairs = shapely.STRtree(geometry[points]).query(geometry[symbols], "dwithin", within)
    symbol, point = symbols[pairs[0]], points[pairs[1]]
    # Finds above one another go to the symbol that is nearest in height.
    apart = np.nan_to_num(abs(shapely.get_z(geometry[symbol]) - shapely.get_z(geometry[point])))
    owners: dict[int, int] = {}
    taken: set[int] = set()
    for pair in np.lexsort((point, symbol, apart)):
        if point[pair] not in owners and symbol[pair] not in taken:
            owners[point[pair]] = symbol[pair]
            taken.add(symbol[pair])
    source = [owners.get(place, place) for place in range(len(frame))]
    frame = frame.copy()
    for name in frame.columns[frame.columns.get_loc("Block") :].drop("geometry"):
        frame[name] = frame[name].array.take(source)
    if len(taken) < min(len(points), len(symbols)):
        rest = frame.index[[place for place in symbols if place not in taken]]
        warn(
            f"Points are read, and {counted(len(rest), 'symbol')} standing on no point "
            f"({naming_rows(rest)}). If they mark the same finds, add `where: {{Entity: POINT}}`."
        )
    return set_aside(frame, np.isin(np.arange(len(frame)), list(taken)), "a symbol on a point")
