"""Settings for serial devices."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from findspot.study.base import Count, OneOrMore, Pair, Positive, Settings

Device = Literal["bitpad", "summagraphics", "gtco", "wacom", "gsi", "sdr33", "nmea", "custom"]
Quality = Literal[
    "autonomous",
    "differential",
    "pps",
    "rtk-fixed",
    "rtk-float",
    "estimated",
    "manual",
    "simulated",
]
Target = Literal["points", "outer", "inner"]
ACTIONS = ("record", "undo", "close", "show")
Span = Annotated[list[Count], Field(min_length=2, max_length=2)]


class Bits(Settings):
    """Some bits of one byte of a binary record."""

    byte: Count
    """The byte, counted from 1."""
    mask: Annotated[int, Field(ge=1, le=255)] = 127
    """The bits to take, as a decimal number."""


class Layout(Settings):
    """The records of a device that findspot does not know: delimited, in columns, or binary."""

    fields: list[Literal["x", "y", "z", "button", "label", "skip"]] = Field(default_factory=list)
    """For delimited text: what each field holds."""
    separator: Annotated[str, Field(min_length=1)] = ","
    """What stands between the fields. A space stands for any run of blanks."""
    columns: dict[Literal["x", "y", "z", "button", "label"], Span] = Field(default_factory=dict)
    """For fixed-width text: the first and last column of each value, counted from 1."""
    prefix: str = ""
    """Text that starts every record, and is not counted in `fields` or `columns`."""
    terminator: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    """The character that ends a record, if it is not a line end."""
    length: Annotated[Count, Field(le=64)] | None = None
    """For binary records: the number of bytes."""
    sync: Annotated[int, Field(ge=1, le=255)] = 128
    """For binary records: the bit that is set in the first byte only, as a decimal number."""
    bits: dict[Literal["x", "y", "z", "button"], list[Bits]] = Field(default_factory=dict)
    """For binary records: the pieces of each value, the least significant first."""
    buttons: dict[str, Annotated[int, Field(ge=0)]] = Field(default_factory=dict)
    """The button that each code stands for, 0 being none. By default, the code is the number."""
    scale: Positive = 1
    """What to multiply the coordinates by."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("fields", "columns", "bits")
        if not {"x", "y"} <= {*self.fields, *self.columns, *self.bits}:
            raise ValueError("The layout must have both x and y.")
        last = max((piece.byte for pieces in self.bits.values() for piece in pieces), default=0)
        if bool(self.bits) != bool(self.length) or last > (self.length or 0):
            raise ValueError(
                "`bits` and `length` go together, and every byte must be in the record."
            )
        return self


class Line(Settings):
    """A serial line."""

    port: str
    """The serial port, such as COM3 or /dev/ttyUSB0."""
    baud: Annotated[int, Field(ge=50, le=4_000_000)] | None = None
    """The line's speed. By default 9600, or 4800 for `nmea`."""
    data_bits: Annotated[int, Field(ge=7, le=8)] = 8
    """7 or 8."""
    parity: Literal["none", "even", "odd"] | None = None
    """By default none, or odd for the binary MM format."""
    stop_bits: Annotated[int, Field(ge=1, le=2)] = 1
    """1 or 2."""
    flow: Literal["none", "hardware", "xonxoff"] = "none"
    """The flow control."""


class Recording(Settings):
    """How a device's records are understood. A capture log stores these."""

    device: Device
    """The kind of device."""
    binary: bool = False
    """For `summagraphics` and `bitpad`: the five-byte binary format, not ASCII."""
    layout: Layout | None = None
    """For `custom`: the layout of a record."""
    mode: Literal["auto", "point", "stream"] = "auto"
    """Whether a tablet sends one record a press (`point`) or repeats it while a button is held."""
    buttons: dict[int, str] = Field({1: "record", 2: "undo", 3: "close", 4: "show", 8: "show"})
    """What each button does: `record`, `undo`, `close`, `show`, or `record TYPE`."""
    fit: Literal["similarity", "affine"] = "similarity"
    """How control points place the plan. `affine` also undoes stretching, and needs three."""
    average: Annotated[Count, Field(le=100_000)] = 1
    """For `nmea`: the number of fixes to average into each point."""
    quality: Annotated[list[Quality], OneOrMore] = Field(default_factory=list)
    """For `nmea`: the kinds of fix to accept. By default, every measured one."""
    manual: bool = False
    """For `nmea`: record a point only after `take` is typed."""

    @model_validator(mode="after")
    def _check_device(self) -> Self:
        if (self.device == "custom") != (self.layout is not None):
            raise ValueError("The `custom` device and a `layout` go together. Give both.")
        if self.binary and self.device not in ("summagraphics", "bitpad"):
            raise ValueError("`binary` applies to `summagraphics` and `bitpad`.")
        if self.device != "nmea" and (self.average > 1 or self.quality or self.manual):
            raise ValueError("`average`, `quality` and `manual` apply to `nmea`.")
        for action in self.buttons.values():
            if action not in ACTIONS and not re.fullmatch(r"record \S.*", action):
                raise ValueError(f"A button cannot '{action}'. Choose from: {', '.join(ACTIONS)}.")
        return self


class Capture(Recording, Line):
    """A session at a serial device."""

    count: Count | None = None
    """Stop after this many points or vertices."""
    timeout: Positive | None = None
    """Stop after this many seconds with no usable record."""
    control: list[Pair] = Field(default_factory=list)
    """The site coordinates of control points. The first presses digitise them, in order."""
    target: Target = "points"
    """What is recorded first: `points`, or the `outer` or `inner` boundary."""
    type: str | None = None
    """The type of the first points."""
    caption: str | None = None
    """The caption of what is recorded first."""
    replace: bool = False
    """Start the `target` boundary afresh."""

    @model_validator(mode="after")
    def _check_session(self) -> Self:
        if self.replace and self.target == "points":
            raise ValueError("Only a boundary can be replaced. Set `target` to outer or inner.")
        if 0 < len(self.control) < (3 if self.fit == "affine" else 2):
            raise ValueError("A similarity needs 2 or more control points, and an affine fit 3.")
        return self
