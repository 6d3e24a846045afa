"""A sortie as MAVLink mission items."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..model.items import Command, MavFrame, Mission, MissionItem
from ..model.site import Site
from ..model.sortie import Leg, Sortie, sets_speed, starts_pass
from .fence import build_fence

_GROUND_SPEED = 1.0
_NAVIGATION = {Leg.TAKEOFF: Command.TAKEOFF, Leg.LAND: Command.LAND}
_STOP_AIMING = MissionItem(Command.DO_SET_ROI_NONE, MavFrame.MISSION)
_TILT = Command.DO_GIMBAL_MANAGER_PITCHYAW
_TAKE_GIMBAL = MissionItem(Command.DO_GIMBAL_MANAGER_CONFIGURE, MavFrame.MISSION, (-2, -2, -1, -1))
_LEVEL_HORIZON = 12
"""Gimbal flags: roll and pitch count from the horizon, and yaw follows the drone."""


def build_mission(site: Site, sortie: Sortie) -> Mission:
    """The items and the fence that fly a sortie. Heights are relative to the dock.

    Args:
        site: The site that the sortie was planned for.
        sortie: One of `Routes.sorties`.
    """
    site.require_flyable()
    items = tuple(item for _, item in items_by_waypoint(site, sortie))
    return Mission(items, build_fence(site, sortie), site.home(sortie.dock))


def items_by_waypoint(site: Site, sortie: Sortie) -> Iterator[tuple[int, MissionItem]]:
    """Each item, with the index of the waypoint that it leads to or acts at."""
    farm, points = site.farm, sortie.waypoints
    lats, lons = farm.frame.to_latlon([p.x for p in points], [p.y for p in points])
    last_photo = {point.photo: k for k, point in enumerate(points)}
    aim, deck_m = None, site.home(sortie.dock)[2]
    if points[1].leg is not Leg.TAKEOFF:
        yield 1, _STOP_AIMING  # A recall may come while the camera is aimed.
    for k, point in enumerate(points[1:], 1):
        height = round(point.z - deck_m, 2)
        on_ring = point.photo is not None and point.pitch_deg is None
        if starts_pass(point):
            tilt = (point.pitch_deg or 0.0, 0.0, math.nan, math.nan)
            yield k, _TAKE_GIMBAL
            yield k, MissionItem(_TILT, MavFrame.MISSION, tilt, _LEVEL_HORIZON)
        if on_ring and point.photo and aim != (point.photo, point.z):
            aim = point.photo, point.z
            turbine = farm.turbines[farm.index[point.photo]]
            yield (
                k,
                _at(Command.DO_SET_ROI_LOCATION, (0, 0, 0, 0), turbine.lat, turbine.lon, height),
            )
        if sets_speed(points[k - 1], point):
            speed = math.floor(point.speed * 100 + 1e-6) / 100
            params = (_GROUND_SPEED, speed, -1.0, 0.0)
            yield k, MissionItem(Command.DO_CHANGE_SPEED, MavFrame.MISSION, params)
        command = _NAVIGATION.get(point.leg, Command.WAYPOINT)
        yaw = math.nan if point.heading_deg is None else point.heading_deg
        yield k, _at(command, (point.hold_s, 0, 0, yaw), lats[k], lons[k], height)
        if point.photo is not None:
            yield k, MissionItem(Command.IMAGE_START_CAPTURE, MavFrame.MISSION, (0, 0, 1, 0))
            if on_ring and last_photo[point.photo] == k:
                yield k, _STOP_AIMING


def _at(
    command: Command, params: tuple[float, float, float, float], lat: float, lon: float, up: float
) -> MissionItem:
    return MissionItem(command, MavFrame.RELATIVE, params, round(lat, 7), round(lon, 7), up)
