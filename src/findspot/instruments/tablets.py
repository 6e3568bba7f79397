"""The records of digitising tablets."""

import re

from findspot.instruments.records import Reading, RecordError, text_of
from findspot.study.devices import Layout

_NUMBER = r"[-+]?\d{1,9}"
_PLAIN = re.compile(rf" *({_NUMBER}), *({_NUMBER}), *([0-@])(?:,\d)? *")
_GTCO = re.compile(rf"([0-@]) *({_NUMBER}) +({_NUMBER}) *")
_GTCO_PACKED = re.compile(r"([0-@])(\d{8}|\d{10}|\d{12})")
_WACOM = re.compile(rf"\* *, *({_NUMBER}) *, *({_NUMBER}) *, *(\d\d?) *")
_DECIMAL = re.compile(r"[-+]? *(\d{1,15}\.?\d*|\.\d+)")
_LIFTED = Reading(float("nan"), float("nan"), button=0)


def _match(pattern: re.Pattern[str], text: str) -> tuple[str, ...]:
    match = pattern.fullmatch(text)
    if match is None:
        raise RecordError("it is not in this device's format")
    return match.groups()


def _reading(x: str, y: str, button: int, fixed_width: bool = False) -> Reading:
    """Zeros in front show that the fields have a fixed width, and so that none has lost a digit."""
    digits = [one.lstrip("+-") for one in (x, y)]
    padded = fixed_width or any(len(one) > 1 and one[0] == "0" for one in digits)
    if padded and len(digits[0]) != len(digits[1]):
        raise RecordError("a coordinate has lost or gained a digit")
    return Reading(int(x), int(y), button=button)


def bitpad(record: bytes) -> Reading | None:
    """`XXXX,YYYY,F`, where 9 means that the cursor is lifted."""
    if not (text := text_of(record)):
        return None
    x, y, flag = _match(_PLAIN, text)
    return _LIFTED if flag == "9" else _reading(x, y, ord(flag) - ord("0"), fixed_width=True)


def summagraphics(record: bytes) -> Reading | None:
    """`x,y,t`, as the MM series and the CalComp 2000 send."""
    if not (text := text_of(record)):
        return None
    x, y, flag = _match(_PLAIN, text)
    return _reading(x, y, ord(flag) - ord("0"))


def gtco(record: bytes) -> Reading | None:
    """`tx y`, with the button touching x, and perhaps no space."""
    if not (text := text_of(record)):
        return None
    if packed := _GTCO_PACKED.fullmatch(text):
        half = len(packed[2]) // 2
        flag, x, y = packed[1], packed[2][:half], packed[2][half:]
    else:
        flag, x, y = _match(_GTCO, text)
    return _reading(x, y, ord(flag) - ord("0"))


def wacom(record: bytes) -> Reading | None:
    """`*,x,y,t`, where 99 means that the cursor is lifted."""
    if not (text := text_of(record)):
        return None
    x, y, key = _match(_WACOM, text)
    if 16 < int(key) < 99:
        raise RecordError(f"there is no key {key}")
    return _LIFTED if key == "99" else _reading(x, y, int(key))


def _check_packet(record: bytes, length: int, sync: int) -> None:
    if len(record) != length or not record[0] & sync:
        raise RecordError("it is not a whole packet")


def mm_binary(record: bytes) -> Reading:
    """Five bytes: flags, then seven low and seven high bits of x and of y."""
    _check_packet(record, 5, 0x80)
    flags, x_low, x_high, y_low, y_high = record
    if flags & 0x40:
        return _LIFTED
    x, y = x_low | x_high << 7, y_low | y_high << 7
    return Reading(x if flags & 0x10 else -x, y if flags & 0x08 else -y, button=flags & 0x07)


def bitpad_binary(record: bytes) -> Reading:
    """Five bytes of six bits each. The tip is button 1, and keys 1 to 3 are buttons 2 to 4."""
    _check_packet(record, 5, 0x40)
    flags, x_low, x_high, y_low, y_high = (byte & 0x3F for byte in record)
    return Reading(x_low | x_high << 6, y_low | y_high << 6, button=(flags >> 2).bit_length())


def custom(layout: Layout, record: bytes) -> Reading | None:
    """A record in a layout that the user has described."""
    values = _binary_values(layout, record) if layout.bits else _text_values(layout, record)
    if not values:
        return None
    place = {axis: values[axis] for axis in "xyz" if axis in values}
    if not all(_DECIMAL.fullmatch(text) for text in place.values()):
        raise RecordError("a coordinate is not a number")
    x, y, *z = (float(text.replace(" ", "")) * layout.scale for text in place.values())
    code = values.get("button")
    if code is not None and code not in layout.buttons and not code.isdecimal():
        raise RecordError(f"the layout has no button '{code}'")
    button = None if code is None else layout.buttons[code] if code in layout.buttons else int(code)
    fields = {"label": values["label"]} if "label" in values else {}
    return Reading(x, y, z[0] if z else None, button, fields)


def _text_values(layout: Layout, record: bytes) -> dict[str, str]:
    if not (text := text_of(record, layout.terminator or "\r\n")):
        return {}
    if not text.startswith(layout.prefix):
        raise RecordError(f"it does not start with '{layout.prefix}'")
    text = text.removeprefix(layout.prefix)
    if layout.columns:
        if len(text) < max(last for _, last in layout.columns.values()):
            raise RecordError("it is shorter than the layout")
        return {
            name: text[first - 1 : last].strip() for name, (first, last) in layout.columns.items()
        }
    cells = text.split(None if layout.separator == " " else layout.separator)
    if len(cells) != len(layout.fields):
        raise RecordError(f"it has {len(cells)} fields, and the layout {len(layout.fields)}")
    return {name: cell.strip() for name, cell in zip(layout.fields, cells, strict=True)}


def _binary_values(layout: Layout, record: bytes) -> dict[str, str]:
    _check_packet(record, layout.length or 0, layout.sync)
    values: dict[str, str] = {}
    for name, pieces in layout.bits.items():
        total = 0
        for piece in reversed(pieces):
            shift = (piece.mask & -piece.mask).bit_length() - 1
            total = (
                total << (piece.mask >> shift).bit_length()
                | (record[piece.byte - 1] & piece.mask) >> shift
            )
        values[name] = str(total)
    return values
