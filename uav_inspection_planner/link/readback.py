"""Whether what an autopilot reads back is what was sent."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..model.items import Command, Fence, MavFrame, MissionItem
from .encoding import fence_to_items

_DEGREES = 1.01e-7
"""One unit of MAVLink's integer coordinates."""
_FLOAT32 = 2.5e-7
_LOITER_UNLIMITED, _LOITER_TIME, _LOITER_TO_ALT = 17, 19, 31
_INTEGER_FRAMES = {5: MavFrame.GLOBAL, 6: MavFrame.RELATIVE}


def as_stored(item: MissionItem) -> MissionItem:
    """An item as PX4 gives it back. In a global frame it keeps only the parameters that it uses."""
    if item.frame == MavFrame.MISSION:
        lat, lon = (0.0 if math.isnan(value) else value for value in (item.lat, item.lon))
        return item._replace(lat=lat, lon=lon)
    first, second, third, fourth = item.params
    yaw = fourth % 360
    kept = {
        Command.WAYPOINT: (first, second, 0.0, yaw),
        Command.TAKEOFF: (0.0, 0.0, 0.0, yaw),
        Command.LAND: (0.0, 0.0 if math.isnan(second) else second, 0.0, yaw),
        Command.DO_SET_ROI_LOCATION: (0.0, 0.0, 0.0, 0.0),
        _LOITER_UNLIMITED: (0.0, 0.0, third, yaw),
        _LOITER_TIME: (first, float(second > 0), third, float(fourth > 0)),
        _LOITER_TO_ALT: (float(first > 0), second, 0.0, float(fourth > 0)),
    }.get(item.command, item.params)
    return item._replace(frame=_INTEGER_FRAMES.get(item.frame, item.frame), params=kept)


def same_mission(a: Sequence[MissionItem], b: Sequence[MissionItem]) -> bool:
    """Equal, but for MAVLink's rounding and the parameters that PX4 does not keep."""
    return len(a) == len(b) and all(
        _same_item(as_stored(one), as_stored(other)) for one, other in zip(a, b, strict=True)
    )


def same_fence(a: Fence, b: Fence) -> bool:
    return same_mission(fence_to_items(a), fence_to_items(b))


def _same_item(a: MissionItem, b: MissionItem) -> bool:
    return (
        (a.command, a.frame, a.autocontinue) == (b.command, b.frame, b.autocontinue)
        and abs(a.lat - b.lat) <= _DEGREES
        and abs(a.lon - b.lon) <= _DEGREES
        and all(map(_same_number, (*a.params[:3], a.alt), (*b.params[:3], b.alt)))
        and (_same_number(a.params[3], b.params[3]) or _same_yaw(a, b))
    )


def _same_number(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_FLOAT32) or (math.isnan(a) and math.isnan(b))


def _same_yaw(a: MissionItem, b: MissionItem) -> bool:
    """PX4 holds a yaw in float32 radians, so it is rounded twice more."""
    turn = (a.params[3] - b.params[3] + 180) % 360 - 180
    return a.frame != MavFrame.MISSION and abs(turn) < 2e-4
