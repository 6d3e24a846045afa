"""MAVLink packets, cut from a byte stream and checked, but not decoded."""

from __future__ import annotations

from typing import NamedTuple

from pymavlink.dialects.v20 import common as mavlink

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
