"""What PX4 refuses in an upload, and what it takes but will not fly."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum

from ..link.encoding import FENCE_COMMANDS, FENCE_LIST, MISSION_LIST, POLYGON_IN, POLYGON_OUT
from ..model.items import MAX_FENCE_ITEMS, Command, MavFrame, MissionItem
from .geofence import Geofence
from .motion import Point

LOITER_UNLIMITED, LOITER_TIME, RETURN_TO_LAUNCH, LOITER_TO_ALT, DELAY = 17, 19, 20, 31, 93
CAPACITY = {MISSION_LIST: 10_000, FENCE_LIST: MAX_FENCE_ITEMS}

PLACES = {
    *(Command.WAYPOINT, Command.LAND, Command.TAKEOFF),
    *(LOITER_UNLIMITED, LOITER_TIME, LOITER_TO_ALT),
}
"""The commands that the drone flies to."""
_GLOBAL = PLACES | {Command.DO_SET_ROI_LOCATION, *FENCE_COMMANDS}
_CONDITIONS = {112, 114}
_CAMERA_AND_GIMBAL = {
    *(196, 197, 200, 203, 204, 205, 206, 214, 260, 530, 532, 534),
    *(1000, 1001, 2000, 2001, 2003, 2500, 2501),
}
_LAND_START = 189
_UNPLACED = {
    *(Command.DO_CHANGE_SPEED, RETURN_TO_LAUNCH, DELAY, _LAND_START),
    *_CONDITIONS,
    *_CAMERA_AND_GIMBAL,
}


class Ack(IntEnum):
    """MAV_MISSION_RESULT."""

    ACCEPTED = 0
    ERROR = 1
    UNSUPPORTED_FRAME = 2
    UNSUPPORTED = 3
    NO_SPACE = 4
    DENIED = 14
    CANCELLED = 15


def judge_item(item: MissionItem, list_type: int) -> Ack:
    """The answer to one item of an upload."""
    if item.frame not in (MavFrame.GLOBAL, MavFrame.MISSION, MavFrame.RELATIVE, 5, 6):
        return Ack.UNSUPPORTED_FRAME
    if item.command not in (_UNPLACED if item.frame == MavFrame.MISSION else _GLOBAL):
        return Ack.UNSUPPORTED
    if item.command in FENCE_COMMANDS and list_type == MISSION_LIST:
        return Ack.ERROR
    if item.command in (POLYGON_IN, POLYGON_OUT) and not item.params[0] >= 3:
        return Ack.ERROR
    return Ack.ACCEPTED


def mission_fault(
    items: Sequence[MissionItem],
    places: dict[int, Point],
    fence: Geofence,
    landed: bool,
    required: int,
) -> str | None:
    """Why a stored mission cannot be flown. `required` is MIS_TKO_LAND_REQ."""
    if not items:
        return "No valid mission available"
    for index, item in enumerate(items):
        if item.command in _CONDITIONS:
            return f"Mission rejected: item {index + 1}: unsupported cmd: {item.command}"
    if landed and items[0].command == Command.LAND:
        return "Mission rejected: starts with landing"
    for order, (index, (x, y, z)) in enumerate(places.items()):
        if items[index].command == Command.TAKEOFF and z <= 0:
            return "Mission rejected: Takeoff altitude below home altitude!"
        if items[index].command == Command.TAKEOFF and order:
            return "Mission rejected: takeoff not first waypoint item"
        if fence.margin(x, y) < 0:
            return f"Geofence violation for waypoint {index + 1}"
    commands = {item.command for item in items}
    takes_off, lands = Command.TAKEOFF in commands, Command.LAND in commands
    paired = takes_off == lands
    met = {
        1: takes_off,
        2: lands,
        3: takes_off and lands,
        4: paired,
        5: paired if landed else lands,
    }
    return None if met.get(required, True) else "Mission rejected: Takeoff or Landing item missing."
