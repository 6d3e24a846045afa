"""Where a camera points, as MAVLink's quaternions (w, x, y, z) in north, east and down."""

from __future__ import annotations

import math
from collections.abc import Sequence

from pymavlink.dialects.v20 import common as mavlink


def quaternion(heading_deg: float, pitch_deg: float) -> list[float]:
    yaw, pitch = math.radians(heading_deg) / 2, math.radians(pitch_deg) / 2
    cy, sy, cp, sp = math.cos(yaw), math.sin(yaw), math.cos(pitch), math.sin(pitch)
    return [cy * cp, -sy * sp, cy * sp, sy * cp]


def heading_and_pitch(q: Sequence[float]) -> tuple[float, float]:
    """NaN if it is no rotation. The picture's right edge gives a heading even straight down."""
    w, x, y, z = q
    if not 0.9 < (norm := w * w + x * x + y * y + z * z) < 1.1:
        return math.nan, math.nan
    heading = math.atan2(2 * (w * z - x * y), w * w - x * x + y * y - z * z)
    rise = max(-1.0, min(1.0, 2 * (w * y - x * z) / norm))
    return math.degrees(heading) % 360, math.degrees(math.asin(rise))


def yaw_is_from_north(flags: int) -> bool:
    """By a gimbal's flags. If not, its yaw counts from the drone's nose."""
    if flags & mavlink.GIMBAL_DEVICE_FLAGS_YAW_IN_VEHICLE_FRAME:
        return False
    locked = mavlink.GIMBAL_DEVICE_FLAGS_YAW_IN_EARTH_FRAME | mavlink.GIMBAL_DEVICE_FLAGS_YAW_LOCK
    return bool(flags & locked)
