"""Which items PX4 1.16 takes on a multicopter, and which of those can be judged."""

from __future__ import annotations

from ...model.items import Command, MavFrame, MissionItem

LOITER_UNLIMITED, LOITER_TIME, RETURN, LOITER_TO_ALT, DELAY = 17, 19, 20, 31, 93
MOVES = frozenset(
    {Command.WAYPOINT, Command.TAKEOFF, Command.LAND, LOITER_UNLIMITED, LOITER_TIME, LOITER_TO_ALT}
)
RELATIVE_FRAMES = frozenset({MavFrame.RELATIVE, 6})

_GLOBAL_FRAMES = RELATIVE_FRAMES | {MavFrame.GLOBAL, 5}
_TERRAIN_FRAMES = frozenset({10, 11})
_OLD_ROI = frozenset({80, 201})
_CAMERA = frozenset({200, 203, 206, 214, 260, 530, 532, 534, 2000, 2001, 2003, 2500, 2501})
_GIMBAL = frozenset({196, Command.DO_SET_ROI_NONE, 204, 205, 1000, 1001})
_LAND_START = 189
_PLACED = MOVES | {Command.DO_SET_ROI_LOCATION}
_UNPLACED = _CAMERA | _GIMBAL | {Command.DO_CHANGE_SPEED, DELAY, RETURN, _LAND_START}

_REFUSED = {
    18: "LOITER_TURNS",
    34: "DO_ORBIT",
    82: "SPLINE_WAYPOINT",
    84: "VTOL_TAKEOFF",
    85: "VTOL_LAND",
    112: "CONDITION_DELAY",
    113: "CONDITION_CHANGE_ALT",
    114: "CONDITION_DISTANCE",
    115: "CONDITION_YAW",
    531: "SET_CAMERA_ZOOM",
    3000: "DO_VTOL_TRANSITION",
}
_UNJUDGED = {
    177: "DO_JUMP, which flies items again or out of order",
    179: "DO_SET_HOME, which moves the zero of every height",
    187: "DO_SET_ACTUATOR",
    211: "DO_GRIPPER",
    4501: "CONDITION_GATE",
    42600: "DO_WINCH",
}


def objection(item: MissionItem) -> tuple[str, str] | None:
    """The rule that an item breaks by itself, and how."""
    command = item.command
    if command < 0:
        return "unjudged", "cannot judge a survey, scan or other complex item"
    if command in _REFUSED:
        return "px4", f"PX4 does not fly {_REFUSED[command]} in a multicopter's mission"
    if command in _UNJUDGED:
        return "unjudged", f"cannot judge {_UNJUDGED[command]}"
    if command not in _PLACED | _UNPLACED | _OLD_ROI:
        return "unjudged", f"cannot judge command {command}, which PX4 1.16 does not take either"
    if refusal := _refusal(item):
        return "px4", refusal
    if command == RETURN:
        return "landing", "a return to launch comes down on the dock from above, through the rotor"
    if command == LOITER_UNLIMITED:
        return "energy", "an unlimited loiter lasts until the battery is empty"
    if not item.autocontinue:
        return "energy", "autocontinue is off, so the drone waits here until the battery is empty"
    if command == DELAY and not item.params[0] >= 0:
        return "unjudged", "cannot judge a delay until a time of day"
    if command == Command.LAND and item.params[1] > 0:
        return "unjudged", "cannot judge a precision landing, which may climb to search"
    return None


def has_position(item: MissionItem) -> bool:
    """Whether an item moves the drone to a place that can be worked out."""
    return item.command in MOVES and item.frame in _GLOBAL_FRAMES | _TERRAIN_FRAMES and _sane(item)


def _sane(item: MissionItem) -> bool:
    return abs(item.lat) <= 90 and abs(item.lon) <= 180 and abs(item.alt) <= 1e5


def _refusal(item: MissionItem) -> str | None:
    command, placed = item.command, item.frame in _GLOBAL_FRAMES
    if item.frame in _TERRAIN_FRAMES:
        return "PX4 refuses heights above terrain: make them relative to launch"
    if not placed and item.frame != MavFrame.MISSION:
        return f"PX4 refuses frame {item.frame}"
    if command in (_UNPLACED if placed else _PLACED):
        return f"PX4 refuses command {command} in frame {item.frame}"
    if command in _OLD_ROI and item.params[0] not in ((0, 3) if placed else (0, 1, 2)):
        return f"PX4 refuses ROI mode {item.params[0]:g} in frame {item.frame}"
    if placed and not _sane(item):
        return f"({item.lat:g}, {item.lon:g}) at {item.alt:g} m is not a position"
    return None
