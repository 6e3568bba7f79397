"""Checking an HP-GL file, and cutting it into whole instructions for the plotter."""

import re

from findspot.core.errors import FindspotError
from findspot.core.paper import LIMITS

# The 56 instructions of the 7475A, then seven that it accepts and ignores.
KNOWN = (
    "AA AR CA CI CP CS DC DF DI DP DR DT EA ER EW FT IM IN IP IW LB LT OA OC OD OE OF OH OI OO OP "
    "OS OW PA PD PR PS PT PU RA RO RR SA SC SI SL SM SP SR SS TL UC VS WG XT YT "
    "AP VA VN AF PG AH EC"
)
_MOST_NUMBERS = 16
_SEPARATORS = re.compile(rb"[\s;\x00\x1a]*")
_PLAIN = re.compile(rb"([A-Za-z]{2})([-+\d.,\s]*)")
_DEVICE_CONTROL = re.compile(rb"\x1b\.(?:[@HIMN][\d;]*:|.)")


def split_instructions(content: bytes) -> list[bytes]:
    """Whole instructions, none too long for the buffer.

    Handshake settings and requests for output are left out, as the sender makes its own.
    """
    content = _DEVICE_CONTROL.sub(b"", content)
    instructions: list[bytes] = []
    at, terminator = 0, b"\x03"
    while (at := _SEPARATORS.match(content, at).end()) < len(content):  # type: ignore[union-attr]
        match = _PLAIN.match(content, at)
        name = match[1].upper() if match else b""
        if match is None or name.decode() not in KNOWN:
            found = content[at : at + 8].decode("latin-1")
            raise FindspotError(
                f"At byte {at:,}, {found!r} is not an instruction that the HP 7475A has."
            )
        if name == b"LB":
            end = content.find(terminator, at + 2)
            if end < 0:
                raise FindspotError(f"The label at byte {at:,} never ends.")
            instructions += [
                b"LB" + content[part : min(part + 60, end)] + terminator
                for part in range(at + 2, end, 60)
            ]
            at = end + 1
        elif name in (b"DT", b"SM") and content[at + 2 : at + 3] not in (b";", b""):
            terminator = content[at + 2 : at + 3] if name == b"DT" else terminator
            instructions.append(content[at : at + 3] + b";")
            at += 3
        else:
            terminator = b"\x03" if name in (b"IN", b"DF") else terminator
            instructions += [] if name.startswith(b"O") else _shortened(name, match[2])
            at = match.end()
    if not instructions:
        raise FindspotError("It holds no HP-GL.")
    return instructions


def _shortened(name: bytes, parameters: bytes) -> list[bytes]:
    numbers = re.findall(rb"[-+]?[\d.]+", parameters)
    step = _MOST_NUMBERS if name in (b"PA", b"PD", b"PR", b"PU") else len(numbers) + 1
    return [
        name + b",".join(numbers[at : at + step]) + b";" for at in range(0, len(numbers) or 1, step)
    ]


def paper_of(instructions: list[bytes]) -> str | None:
    """The sheet that findspot drew a plot for."""
    sheets = {b"IP0,0,%d,%d;" % limits: paper for paper, limits in LIMITS.items()}
    return next((sheets[one] for one in instructions[:3] if one in sheets), None)
