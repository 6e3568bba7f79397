"""The framer and decoder for each kind of device."""

from dataclasses import dataclass
from functools import partial

from findspot.instruments import tablets
from findspot.instruments.gsi import Gsi
from findspot.instruments.nmea import Nmea
from findspot.instruments.records import Decoder, Framer
from findspot.instruments.sdr import Sdr
from findspot.study.devices import Recording


@dataclass(frozen=True)
class Choices:
    """What is settled when records are read, and so is not stored in a log."""

    station_codes: list[str] | None = None
    repeated_names: str | None = None
    is_download: bool = False


NO_CHOICES = Choices()


def framer_for(recording: Recording) -> Framer:
    """What cuts a device's stream into records."""
    layout = recording.layout
    if layout is not None and layout.length:
        return Framer.packets(layout.length, layout.sync)
    if layout is not None and layout.terminator:
        return Framer.lines(layout.terminator.encode("ascii", "replace"))
    if recording.binary:
        return Framer.packets(5, 0x40 if recording.device == "bitpad" else 0x80)
    return Framer.lines(starts={"nmea": b"$", "wacom": b"*"}.get(recording.device, b""))


def decoder_for(recording: Recording, choices: Choices = NO_CHOICES) -> Decoder:
    """What reads each record."""
    if recording.layout is not None:
        return partial(tablets.custom, recording.layout)
    if recording.binary:
        return tablets.bitpad_binary if recording.device == "bitpad" else tablets.mm_binary
    if recording.device == "nmea":
        return Nmea(recording.quality)
    if recording.device == "gsi":
        return Gsi(choices.station_codes)
    if recording.device == "sdr33":
        return Sdr(needs_header=choices.is_download)
    return getattr(tablets, recording.device)
