"""Choosing the one kind of NMEA sentence to take fixes from.

The choice is stored as `fixes_from` on an event, so a capture and its replay agree.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from findspot.core.notes import inform, warn
from findspot.instruments.nmea import SENTENCES, Nmea
from findspot.instruments.records import RecordError, text_of

Event = dict[str, Any]
# Receivers send each of their sentences every second or two.
_LISTENING_SECONDS = 2.2
_ADDRESS = re.compile(rf"\$[A-OQ-Z][A-Z]({'|'.join(SENTENCES)}),")
# A log may begin and end between two sentences of one fix.
_STRAY_FIXES = 2


class Listener:
    """Holds back a receiver's first sentences until it is plain which kinds it sends."""

    def __init__(self, is_needed: bool) -> None:
        self.held: list[Event] = []
        self._is_listening = is_needed
        self._since = 0.0

    def pass_on(self, events: list[Event], now: float) -> list[Event]:
        """The events that are ready to be logged."""
        if not self._is_listening or not (self.held or any(map(_kind, events))):
            return events
        self._since = self._since if self.held else now
        self.held += events
        is_plain = "GGA" in map(_kind, events) or now - self._since > _LISTENING_SECONDS
        return self.release() if is_plain else []

    def release(self) -> list[Event]:
        """All that is held, with the choice on the first."""
        events, self.held, self._is_listening = self.held, [], False
        kinds = set(map(_kind, events))
        best = next((kind for kind in SENTENCES if kind in kinds), "GGA")
        return events if best == "GGA" else [events[0] | {"fixes_from": best}, *events[1:]]


def with_sentence_chosen(events: Iterable[tuple[int, Event]]) -> Iterator[tuple[int, Event]]:
    """Numbered events, with the choice made for each session of a receiver that has none."""
    waiting: list[tuple[int, Event]] = []
    is_receiver = False
    for number, event in events:
        if "start" in event:
            yield from _chosen(waiting)
            is_receiver = (
                isinstance(event["start"], dict) and event["start"].get("device") == "nmea"
            )
            waiting = []
        if is_receiver and "start" not in event:
            waiting.append((number, event))
        else:
            yield number, event
    yield from _chosen(waiting)


def _chosen(events: list[tuple[int, Event]]) -> list[tuple[int, Event]]:
    found: dict[str, list[Event]] = {kind: [] for kind in ("", *SENTENCES)}
    for _, event in events:
        found[_kind(event)].append(event)
    present = {kind: found[kind] for kind in SENTENCES if found[kind]}
    if not present or any("fixes_from" in event for _, event in events):
        return events
    best = next(iter(present))
    _report_unread(best, present)
    if best == "GGA":
        return events
    inform(f"There is no GGA sentence, so {best} sentences were read.")
    return [(number, event | {"fixes_from": best}) for number, event in events]


def _report_unread(best: str, found: dict[str, list[Event]]) -> None:
    for kind, events in found.items():
        if len(events) > len(found[best]) + _STRAY_FIXES:
            unread = set(_times(kind, events)) - set(_times(best, found[best]))
            if len(unread) > _STRAY_FIXES:
                warn(
                    f"{len(unread):,} fixes are in {kind} sentences alone, and were not read. "
                    f"To read {kind} instead, take the {best} lines out of a copy of the file."
                )
                return


def _times(kind: str, events: list[Event]) -> Iterator[str]:
    """The second of each fix that some sentences hold."""
    decode = Nmea([])
    decode.sentence = kind
    for event in events:
        try:
            reading = decode(event["raw"].encode("latin-1"))
        except RecordError:
            continue
        if reading is not None:
            yield reading.fields["utc"][:6]


def _kind(event: Event) -> str:
    """The kind of sentence that an event holds, if it is one that gives a position."""
    raw = event.get("raw")
    try:
        match = isinstance(raw, str) and _ADDRESS.match(text_of(raw.encode("latin-1")))
    except (RecordError, UnicodeEncodeError):
        return ""
    return match[1] if match else ""
