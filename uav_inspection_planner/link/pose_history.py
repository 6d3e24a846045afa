"""The drone's recent positions and the gimbal's angles, for a camera that reports neither."""

from __future__ import annotations

import math
import struct
from collections import deque

from pymavlink.dialects.v20 import common as mavlink

from .attitude import heading_and_pitch, yaw_is_from_north
from .packets import Packet

_KEPT = 20_000
_EVERY_S = 0.15
_LONGEST_GAP_S = 2.5
GIMBAL_SILENT_S = 12.0
_POSITION, _GIMBAL = struct.Struct("<4xiii10xH"), struct.Struct("<4x4f12xIH")
_NO_HEADING = 65535

Pose = tuple[float, float, float, float, float]
"""Latitude, longitude, height above the sea, heading and pitch."""


class PoseHistory:
    """Times are those of arrival, on the steady clock. Not thread-safe."""

    def __init__(self) -> None:
        self.home_height_m = math.nan
        self.gimbal_s, self.gimbal_faults = -math.inf, 0
        self._positions: deque[tuple[float, ...]] = deque(maxlen=_KEPT)
        self._angles: deque[tuple[float, float, float, bool]] = deque(maxlen=_KEPT)

    def take(self, packet: Packet, now: float) -> None:
        if packet.kind == mavlink.MAVLINK_MSG_ID_GIMBAL_DEVICE_ATTITUDE_STATUS:
            *q, self.gimbal_faults, flags = packet.unpack(_GIMBAL)
            self.gimbal_s = now
            self._angles.append((now, *heading_and_pitch(q), yaw_is_from_north(flags)))
        elif packet.component != mavlink.MAV_COMP_ID_AUTOPILOT1:
            return
        elif packet.kind == mavlink.MAVLINK_MSG_ID_HOME_POSITION:
            self.home_height_m = int.from_bytes(packet.padded[8:12], "little", signed=True) / 1e3
        elif packet.kind == mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT and (
            not self._positions or now - self._positions[-1][0] >= _EVERY_S
        ):
            self._positions.append((now, *packet.unpack(_POSITION)))

    def awaits(self, time_s: float, now: float) -> bool:
        """Whether the first position after that time is still to come."""
        latest_s = self._positions[-1][0] if self._positions else -math.inf
        return latest_s < time_s and now - latest_s < _LONGEST_GAP_S

    def at(self, time_s: float) -> Pose:
        """NaN for whatever the telemetry of that moment does not tell."""
        lat, lon, height_m, heading = self._drone_at(time_s)
        angles = next((row for row in reversed(self._angles) if row[0] <= time_s), None)
        if angles is None or time_s - angles[0] > GIMBAL_SILENT_S:
            return lat, lon, height_m, heading, math.nan
        _, yaw, pitch, from_north = angles
        return lat, lon, height_m, (yaw if from_north else heading + yaw) % 360, pitch

    def _drone_at(self, time_s: float) -> tuple[float, float, float, float]:
        after = None
        for before in reversed(self._positions):
            if before[0] >= time_s:
                after = before
                continue
            if after is None or after[0] - before[0] > _LONGEST_GAP_S:
                break
            share = (time_s - before[0]) / (after[0] - before[0])
            lat, height = (before[k] + share * (after[k] - before[k]) for k in (1, 3))
            lon = _between(before[2] / 1e7, after[2] / 1e7, share)
            known = _NO_HEADING not in (before[4], after[4])
            heading = _between(before[4] / 100, after[4] / 100, share) % 360 if known else math.nan
            return lat / 1e7, lon, height / 1e3, heading
        return math.nan, math.nan, math.nan, math.nan


def _between(one_deg: float, other_deg: float, share: float) -> float:
    return (one_deg + share * ((other_deg - one_deg + 180) % 360 - 180) + 180) % 360 - 180
