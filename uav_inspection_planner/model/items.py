"""A mission as the autopilot holds it: MAVLink items and a fence."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from .geo import LatLon

MAX_FENCE_ITEMS = 64
"""PX4's limit on polygon vertices plus circles."""


class Command(IntEnum):
    """The MAV_CMD values that planned missions use."""

    WAYPOINT = 16
    LAND = 21
    TAKEOFF = 22
    DO_CHANGE_SPEED = 178
    DO_SET_ROI_LOCATION = 195
    DO_SET_ROI_NONE = 197
    DO_GIMBAL_MANAGER_PITCHYAW = 1000
    DO_GIMBAL_MANAGER_CONFIGURE = 1001
    IMAGE_START_CAPTURE = 2000


class MavFrame(IntEnum):
    GLOBAL = 0
    MISSION = 2
    RELATIVE = 3


class MissionItem(NamedTuple):
    """One item. `lat`, `lon` and `alt` are its parameters 5 to 7; an unset parameter is NaN.

    `command` is a MAV_CMD, `frame` a MAV_FRAME, and `params` the command's first four parameters.
    """

    command: int
    frame: int
    params: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    lat: float = 0.0
    lon: float = 0.0
    alt: float = 0.0
    autocontinue: bool = True


class FencePolygon(NamedTuple):
    """Corners, with the first not repeated at the end."""

    inclusion: bool
    corners: tuple[LatLon, ...]


class FenceCircle(NamedTuple):
    inclusion: bool
    lat: float
    lon: float
    radius_m: float


@dataclass(frozen=True)
class Fence:
    polygons: tuple[FencePolygon, ...] = ()
    circles: tuple[FenceCircle, ...] = ()

    @property
    def item_count(self) -> int:
        return sum(len(polygon.corners) for polygon in self.polygons) + len(self.circles)


@dataclass(frozen=True)
class Mission:
    """Items in upload order, with no home row. `home` is (lat, lon, height above the sea)."""

    items: tuple[MissionItem, ...]
    fence: Fence
    home: tuple[float, float, float]
