"""The records of a DXF file. GDAL makes their geometry, but does not say what each one is."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from findspot.core.errors import FindspotError
from findspot.readers.fields import decoded, encoding_of

Tag = tuple[int, str]
_BINARY = b"AutoCAD Binary DXF"
_FOLLOWERS = ("VERTEX", "ATTRIB", "SEQEND")
_DAMAGED = "This is not a .dxf file, or it is damaged or cut short. Export it again."


@dataclass
class Entity:
    """One record, with the vertices or attributes that follow it."""

    kind: str
    tags: list[Tag] = field(default_factory=list)
    followers: list["Entity"] = field(default_factory=list)

    def get(self, code: int, default: str = "") -> str:
        """The first value with a group code."""
        return next((value.strip() for one, value in self.tags if one == code), default)

    @property
    def layer(self) -> str:
        """The layer that it is drawn on."""
        return self.get(8) or "0"

    @property
    def text(self) -> str:
        """What a label or an attribute says, without its formatting."""
        if self.kind != "MTEXT":
            return self.get(1)
        from ezdxf.tools.text import plain_mtext

        return str(plain_mtext("".join(value for code, value in self.tags if code in (1, 3))))

    @property
    def attributes(self) -> dict[str, str]:
        """The values of an inserted block's attributes, by tag."""
        return {one.get(2): one.text for one in self.followers if one.kind == "ATTRIB"}

    def written(self) -> str:
        """The record as DXF, in ASCII, since only its geometry is read back."""
        own = "".join(f"{code}\n{value}\n" for code, value in [(0, self.kind), *self.tags])
        plain = own.encode("ascii", "backslashreplace").decode()
        return plain + "".join(one.written() for one in self.followers)


@dataclass
class Drawing:
    """The entities, each block from its BLOCK record on, and the code of `$INSUNITS`."""

    entities: list[Entity] = field(default_factory=list)
    blocks: dict[str, list[Entity]] = field(default_factory=dict)
    unit: str = ""


def parse_drawing(path: Path, encoding: str | None) -> Drawing:
    """Read text or binary DXF."""
    drawing, section, block = Drawing(), "", []
    is_whole = False
    for entity in _entities(_tags(path.read_bytes(), encoding)):
        if entity.kind == "SECTION":
            section = entity.get(2).upper()
            drawing.unit = drawing.unit or _variable(entity.tags, "$INSUNITS")
        elif entity.kind == "ENDSEC":
            is_whole, section = is_whole or section == "ENTITIES", ""
        elif section == "ENTITIES":
            drawing.entities.append(entity)
        elif section == "BLOCKS" and entity.kind == "BLOCK":
            block = drawing.blocks[entity.get(2).casefold()] = [entity]
        elif section == "BLOCKS" and entity.kind != "ENDBLK":
            block.append(entity)
    if not is_whole:
        raise FindspotError(_DAMAGED)
    return drawing


def _variable(tags: list[Tag], name: str) -> str:
    places = (place for place, (_, value) in enumerate(tags[:-1]) if value.strip() == name)
    return next((tags[place + 1][1].strip() for place in places), "")


def _entities(tags: Iterable[Tag]) -> list[Entity]:
    entities = [current := Entity("")]
    for code, value in tags:
        if code == 0:
            current = Entity(value.strip().upper())
            (entities[-1].followers if current.kind in _FOLLOWERS else entities).append(current)
        elif code != 999:
            current.tags.append((code, value))
    return entities


def _tags(content: bytes, encoding: str | None) -> Iterator[Tag]:
    if content.startswith(_BINARY):
        yield from _binary_tags(content)
        return
    lines = content.removeprefix(codecs.BOM_UTF8).lstrip().splitlines()
    if not lines or not lines[0].strip().isdigit():
        raise FindspotError(_DAMAGED)
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(?i:ANSI_|DOS)(\d+)", content)
    encoding = encoding or encoding_of(lines, f"cp{page[1].decode()}" if page else None)
    for place in range(0, len(lines) - 1, 2):
        try:
            code = int(lines[place])
        except ValueError:
            raise FindspotError(
                f"Line {place + 1} of the DXF is damaged. Export it again."
            ) from None
        value = _unescaped(decoded(lines[place + 1], encoding))
        if code == 0 and value.strip() == "EOF":
            return
        yield code, value


def _binary_tags(content: bytes) -> list[Tag]:
    import struct

    from ezdxf.lldxf.const import DXFError
    from ezdxf.lldxf.tagger import binary_tags_loader

    try:
        return [(tag.code, _unescaped(str(tag.value))) for tag in binary_tags_loader(content)]
    except (DXFError, struct.error, IndexError, ValueError):
        raise FindspotError(_DAMAGED) from None


def _unescaped(value: str) -> str:
    """Letters outside a drawing's code page are written as their numbers."""
    if "\\U+" not in value:
        return value
    return re.sub(r"\\U\+([0-9A-Fa-f]{4})", lambda match: chr(int(match[1], 16)), value)
