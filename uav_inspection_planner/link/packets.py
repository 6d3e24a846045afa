"""MAVLink packets, cut from a byte stream and checked, but not decoded."""

from __future__ import annotations

import struct
from typing import Any, NamedTuple

from pymavlink.dialects.v20 import common as mavlink

AUTOPILOT = mavlink.MAV_COMP_ID_AUTOPILOT1
CAMERAS = range(mavlink.MAV_COMP_ID_CAMERA, mavlink.MAV_COMP_ID_CAMERA6 + 1)

_V1, _V2 = 0xFE, 0xFD
_SIGNATURE_BYTES = 13
_CRC_EXTRA = {kind: bytes([message.crc_extra]) for kind, message in mavlink.mavlink_map.items()}


class Packet(NamedTuple):
    kind: int
    system: int
    component: int
    payload: bytes
    """MAVLink 2 cuts off trailing zeros."""
    raw: bytes

    @property
    def padded(self) -> bytes:
        return self.payload.ljust(255, b"\0")

    @property
    def signed(self) -> bool:
        return self.raw[0] == _V2 and bool(self.raw[2] & 1)

    def unpack(self, layout: struct.Struct) -> tuple[Any, ...]:
        return layout.unpack_from(self.padded)

    def decode(self) -> Any:
        """As a message of pymavlink's. It must be of the common dialect."""
        return mavlink.MAVLink(None).decode(bytearray(self.raw))


def flagged_as_signed(packet: Packet) -> bytes:
    """A packet of the common dialect, up to its checksum, which covers the flag too."""
    sequence = packet.raw[4 if packet.raw[0] == _V2 else 2]
    header = bytes([len(packet.payload), 1, 0, sequence, packet.system, packet.component])
    body = header + packet.kind.to_bytes(3, "little") + packet.payload
    crc: int = mavlink.x25crc(body + _CRC_EXTRA[packet.kind]).crc
    return bytes([_V2]) + body + crc.to_bytes(2, "little")


def packet_size(data: bytes, at: int) -> int | None:
    """From a packet's first three bytes; None if no packet starts there."""
    if data[at] == _V2:
        return 12 + data[at + 1] + (_SIGNATURE_BYTES if data[at + 2] & 1 else 0)
    return 8 + data[at + 1] if data[at] == _V1 else None


def split(data: bytes) -> tuple[list[Packet], bytes]:
    """The whole packets, with noise skipped, and the start of an unfinished one."""
    packets, at, end = [], 0, len(data)
    while end - at >= 3:
        size = packet_size(data, at)
        if size is not None and at + size > end:
            break
        packet = None if size is None else _read(data, at, at + size)
        if packet is None:
            at += 1
        else:
            packets.append(packet)
            at += len(packet.raw)
    return packets, data[at:]


def _read(data: bytes, start: int, end: int) -> Packet | None:
    raw = data[start:end]
    if raw[0] == _V2:
        header, system, component, kind = 10, raw[5], raw[6], raw[7] | raw[8] << 8 | raw[9] << 16
    else:
        header, system, component, kind = 6, raw[3], raw[4], raw[5]
    crc_at = header + raw[1]
    if kind in _CRC_EXTRA:
        crc = mavlink.x25crc(raw[1:crc_at] + _CRC_EXTRA[kind]).crc
        sound = crc == raw[crc_at] | raw[crc_at + 1] << 8
    else:  # Another dialect's checksum cannot be tested, but another packet should follow it.
        sound = end == len(data) or data[end] in (_V1, _V2)
    return Packet(kind, system, component, raw[header:crc_at], raw) if sound else None
