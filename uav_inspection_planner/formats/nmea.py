"""Wind from an NMEA 0183 stream: bytes in, readings out."""

from __future__ import annotations

import math
import operator
import re
from collections import Counter
from dataclasses import dataclass
from functools import reduce

from ..model.errors import InputError
from .units import SPEED_UNITS

MAX_SENTENCE_BYTES = 200
"""The standard allows 82; some devices write more."""

_SENTENCE = re.compile(rb"\$([^$*\r\n]{0,%d})(?:\*([0-9A-Fa-f]{2})|[\r\n])" % MAX_SENTENCE_BYTES)
_DECIMAL = re.compile(r"\d+\.?\d*|\.\d+")
_UNITS = {"M": "m/s", "N": "kn", "K": "km/h", "S": "mph"}
_BEST_FIRST = ("MWD", "MDA", "MWV(T)", "MWV(R)")


@dataclass(frozen=True)
class WindReading:
    """A speed in m/s, and the bearing that the wind comes from, clockwise from true north."""

    speed: float
    from_deg: float


class _Unusable(Exception):
    """A wind sentence that holds no reading. Its text is the reason."""


class NmeaWindParser:
    """Turns a stream, split anywhere, into one reading for each moment.

    Instruments often report a moment three times. Only the best kind of sentence that has given a
    reading is used: MWD, else MDA, else MWV flagged T, else MWV flagged R. So the first reading of
    any kind but MWD is held back until the next shows that nothing better comes between them. If
    the kind in use stops, the parser falls silent: it never changes to a worse one. Whatever
    stands between sentences, such as a logger's time, is passed over.

    An MWV angle is from the sensor's own zero, whatever its flag. `bearing_offset_deg` is the true
    bearing of that zero. MWD and MDA are from true north already.
    """

    def __init__(self, bearing_offset_deg: float = 0.0) -> None:
        if not math.isfinite(bearing_offset_deg):
            raise InputError(f"the sensor's bearing offset {bearing_offset_deg} is not finite")
        self.kind: str | None = None
        """The kind of sentence in use."""
        self.rejected: Counter[str] = Counter()
        """How many wind sentences were unusable, by reason."""
        self._offset = bearing_offset_deg
        self._buffer = b""
        self._held: list[WindReading] = []

    def feed(self, data: bytes) -> list[WindReading]:
        """The readings that these bytes complete."""
        stream, end, readings = self._buffer + data, 0, []
        for match in _SENTENCE.finditer(stream):
            end = match.end()
            try:
                readings += self._take(match[1], match[2])
            except _Unusable as reason:
                self.rejected[str(reason)] += 1
        self._buffer = stream[end:][-(MAX_SENTENCE_BYTES + 3) :]
        return readings

    def flush(self) -> list[WindReading]:
        """At the end of a stream, the reading that is still held back, if any."""
        held, self._held = self._held, []
        return held

    def _take(self, body: bytes, checksum: bytes | None) -> list[WindReading]:
        address, *fields = body.decode("latin-1").split(",")
        kind = address[2:]
        # A barometer sends MDA too, with the wind's fields empty.
        if kind not in ("MWD", "MDA", "MWV") or (kind == "MDA" and not any(fields[12::2])):
            return []
        if checksum is None:
            raise _Unusable("no checksum")
        if int(checksum, 16) != checksum_of(body):
            raise _Unusable("wrong checksum")
        fields += [""] * 8
        if kind == "MWV":
            kind, reading = _mwv(fields, self._offset)
        else:
            reading = _true_wind(fields[12:] if kind == "MDA" else fields)
        if kind == self.kind:
            return [*self.flush(), reading]
        if self.kind is None or _BEST_FIRST.index(kind) < _BEST_FIRST.index(self.kind):
            self.kind, self._held = kind, [reading]
            if kind == "MWD":
                return self.flush()
        return []


def checksum_of(body: bytes) -> int:
    """Of the bytes between a sentence's $ and *."""
    return reduce(operator.xor, body, 0)


def _true_wind(fields: list[str]) -> WindReading:
    if fields[1] != "T" or not fields[0]:
        raise _Unusable("no true direction")
    speed = _speed(*fields[4:6]) if fields[4] else _speed(*fields[6:8])
    return WindReading(speed, _angle(fields[0]) % 360)


def _mwv(fields: list[str], offset_deg: float) -> tuple[str, WindReading]:
    angle, reference, speed, unit, status = fields[:5]
    if status != "A":
        raise _Unusable("flagged as not valid")
    if reference not in ("R", "T"):
        raise _Unusable("unknown reference")
    return f"MWV({reference})", WindReading(_speed(speed, unit), (_angle(angle) + offset_deg) % 360)


def _angle(text: str) -> float:
    if not _DECIMAL.fullmatch(text) or float(text) > 360:
        raise _Unusable("no usable direction")
    return float(text)


def _speed(text: str, unit: str) -> float:
    if not _DECIMAL.fullmatch(text) or unit not in _UNITS or float(text) >= 999:
        raise _Unusable("no usable speed")
    return float(text) * SPEED_UNITS[_UNITS[unit]]
