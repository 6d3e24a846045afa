"""How fences, coordinates and flight modes are written in MAVLink, for both ends of a link."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..model.items import Fence, FenceCircle, FencePolygon, MavFrame, MissionItem
from ..operations.ports.vehicle import Mode

MISSION_LIST, FENCE_LIST = 0, 1
"""MAV_MISSION_TYPE."""
POLYGON_IN, POLYGON_OUT, CIRCLE_IN, CIRCLE_OUT = FENCE_COMMANDS = range(5001, 5005)

FLIGHT_SENSORS = 0b101111
"""SYS_STATUS bits: gyroscope, accelerometer, compass, barometer and GPS."""

PX4_MODES = {
    mode: 4 << 16 | sub_mode << 24
    for mode, sub_mode in {Mode.HOLD: 3, Mode.MISSION: 4, Mode.RETURN: 5, Mode.LAND: 6}.items()
} | {Mode.POSITION: 3 << 16}
"""A heartbeat's `custom_mode`: PX4's main mode and, for Auto, a sub-mode."""


def coordinate_scale(frame: int) -> float:
    """What MISSION_ITEM_INT multiplies parameters 5 and 6 by."""
    return 1.0 if frame == MavFrame.MISSION else 1e7


def integer_coordinates(item: MissionItem) -> tuple[int, int]:
    """Raises ValueError for a position that is unset or off the globe."""
    if item.frame != MavFrame.MISSION and not (abs(item.lat) <= 90 and abs(item.lon) <= 180):
        raise ValueError(f"({item.lat}, {item.lon}) is not a position")
    scale = coordinate_scale(item.frame)
    x, y = (0 if math.isnan(value) else round(value * scale) for value in (item.lat, item.lon))
    return x, y


def fence_to_items(fence: Fence) -> tuple[MissionItem, ...]:
    rows = [
        (POLYGON_IN if polygon.inclusion else POLYGON_OUT, float(len(polygon.corners)), lat, lon)
        for polygon in fence.polygons
        for lat, lon in polygon.corners
    ]
    rows += [
        (CIRCLE_IN if circle.inclusion else CIRCLE_OUT, circle.radius_m, circle.lat, circle.lon)
        for circle in fence.circles
    ]
    return tuple(
        MissionItem(command, MavFrame.GLOBAL, (size, 0.0, 0.0, 0.0), lat, lon)
        for command, size, lat, lon in rows
    )


def items_to_fence(items: Sequence[MissionItem]) -> Fence:
    """Items that bound nothing, such as a return point, are left out."""
    polygons, circles, corners = [], [], []
    for item in items:
        if item.command in (CIRCLE_IN, CIRCLE_OUT):
            circles.append(
                FenceCircle(item.command == CIRCLE_IN, item.lat, item.lon, item.params[0])
            )
        elif item.command in (POLYGON_IN, POLYGON_OUT):
            corners.append((item.lat, item.lon))
            if len(corners) >= item.params[0]:
                polygons.append(FencePolygon(item.command == POLYGON_IN, tuple(corners)))
                corners = []
    return Fence(tuple(polygons), tuple(circles))
