"""MAVLink 2 message signing, on whole packets."""

from __future__ import annotations

import hashlib
import hmac
import time
from collections.abc import Callable

from .packets import Packet, flagged_as_signed

_EPOCH_S = 1_420_070_400
_TICKS_PER_S = 100_000
_NEW_STREAM_WITHIN = 60 * _TICKS_PER_S
_LINK_ID = b"\0"


def signing_time(wall_s: float) -> int:
    """In units of 10 µs since 2015."""
    return max(int((wall_s - _EPOCH_S) * _TICKS_PER_S), 0)


class Signer:
    """Its time never runs backward, and keeps up with the drone's. Not thread-safe."""

    def __init__(self, key: bytes, wall: Callable[[], float] = time.time) -> None:
        self._keyed, self._wall = hashlib.sha256(key), wall
        self._time = 0
        self._streams: dict[tuple[int, int, int], int] = {}

    def sign(self, packet: Packet) -> bytes:
        self._time = max(self._time + 1, signing_time(self._wall()))
        body = flagged_as_signed(packet) + _LINK_ID + self._time.to_bytes(6, "little")
        return body + self._signature(body)

    def authentic(self, packet: Packet) -> bool:
        raw = packet.raw
        return packet.signed and hmac.compare_digest(raw[-6:], self._signature(raw[:-6]))

    def fresh(self, packet: Packet) -> bool:
        """Whether an authentic packet is newer than all before it from its sender."""
        stream = packet.raw[-13], packet.system, packet.component
        stamp = int.from_bytes(packet.raw[-12:-6], "little")
        self._time = max(self._time, signing_time(self._wall()))
        if stamp <= self._streams.get(stream, self._time - _NEW_STREAM_WITHIN):
            return False
        self._streams[stream], self._time = stamp, max(self._time, stamp)
        return True

    def _signature(self, body: bytes) -> bytes:
        digest = self._keyed.copy()
        digest.update(body)
        return digest.digest()[:6]
