"""The flown track in a .tlog: MAVLink frames, each after its time in big-endian microseconds."""

from __future__ import annotations

import re
import struct
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pymavlink.generator.mavcrc import x25crc

from ..model.geo import Array
from .files import PathLike, errors_at

_STAMP = struct.Struct(">Q")
_MOST_DELAY_S = 30.0


@dataclass(frozen=True)
class _Message:
    number: int
    crc_extra: int
    fields: struct.Struct
    """The start of the payload, with the fields that are not wanted as padding."""


_GLOBAL_POSITION_INT = _Message(33, 104, struct.Struct("<Iii4xi"))
_SYS_STATUS = _Message(1, 124, struct.Struct("<30xb"))


@dataclass(frozen=True, eq=False)
class Track:
    """Positions in time order, with `up_m` above the take-off point, and the battery's reports."""

    time_s: Array
    lat: Array
    lon: Array
    up_m: Array
    battery_time_s: Array
    battery_left: Array

    def __len__(self) -> int:
        return len(self.time_s)


def read_track(path: PathLike) -> Track:
    """Whatever is intact, which may be nothing: a log is often cut short, and may be damaged."""
    with errors_at(path):
        log = Path(path).read_bytes()
    positions = _rows(log, _GLOBAL_POSITION_INT)
    systems = Counter(row[0] for row in positions)
    drone = max(systems, key=systems.__getitem__, default=None)
    stamp_s, boot_ms, lat, lon, up_mm = _columns(positions, drone, 5)
    # An autopilot with no fix reports 0, 0.
    fixed = ((lat != 0) | (lon != 0)) & (np.abs(lat) <= 90e7) & (np.abs(lon) <= 180e7)
    battery_s, percent = _columns(_rows(log, _SYS_STATUS), drone, 2)
    known = percent >= 0
    return Track(
        _sent_s(stamp_s, boot_ms / 1000)[fixed],
        lat[fixed] / 1e7,
        lon[fixed] / 1e7,
        up_mm[fixed] / 1000,
        battery_s[known],
        percent[known] / 100,
    )


def _sent_s(stamp_s: Array, boot_s: Array) -> Array:
    """Packets arrive in bursts, so space them by the autopilot's clock, unless it disagrees."""
    delay_s = stamp_s - boot_s
    steady = len(boot_s) > 1 and boot_s[-1] > boot_s[0] and (np.diff(boot_s) >= 0).all()
    return boot_s + np.median(delay_s) if steady and np.ptp(delay_s) <= _MOST_DELAY_S else stamp_s


def _rows(log: bytes, message: _Message) -> list[tuple[float, ...]]:
    """(system, time, *fields) of each intact frame.

    Searching for one message's headers is many times quicker than pymavlink's decoding of every
    frame, and finds its feet again after damage.
    """
    number, extra = re.escape(bytes([message.number])), bytes([message.crc_extra])
    headers = rb"\xfd(?=.[\x00\x01]....%b\x00\x00)|\xfe(?=....%b)" % (number, number)
    rows = []
    for found in re.compile(headers, re.DOTALL).finditer(log, _STAMP.size):
        start = found.start()
        system, payload = (start + 5, start + 10) if log[start] == 0xFD else (start + 3, start + 6)
        end = payload + log[start + 1]
        if x25crc(log[start + 1 : end] + extra).crc.to_bytes(2, "little") == log[end : end + 2]:
            (stamp,) = _STAMP.unpack_from(log, start - _STAMP.size)
            # MAVLink 2 leaves out a payload's trailing zeros.
            whole = log[payload:end].ljust(message.fields.size, b"\0")
            rows.append((log[system], stamp / 1e6, *message.fields.unpack_from(whole)))
    return rows


def _columns(rows: list[tuple[float, ...]], system: float | None, count: int) -> Array:
    table = np.array([row[1:] for row in rows if row[0] == system], float).reshape(-1, count)
    return table[np.argsort(table[:, 0], kind="stable")].T
