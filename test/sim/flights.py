"""Missions for the simulator's and the link's tests, in metres east, north and up from the dock."""

import math
from pathlib import Path

from uav_inspection_planner.model.geo import Frame
from uav_inspection_planner.model.items import Command, FenceCircle, MavFrame, MissionItem

HOME = (54.04, -3.52, 18.0)
FRAME = Frame(*HOME[:2])
DATA = Path(__file__).parents[1] / "data"


def placed(command, east, north, up, hold=0.0):
    params = (hold, 0.0, 0.0, math.nan)
    return MissionItem(command, MavFrame.RELATIVE, params, *FRAME.to_latlon(east, north), up)


def takeoff(up=4.0):
    return placed(Command.TAKEOFF, 0, 0, up)


def waypoint(east, north, up, hold=0.0):
    return placed(Command.WAYPOINT, east, north, up, hold)


def land():
    return placed(Command.LAND, 0, 0, 0)


def speed(ground_speed):
    return MissionItem(Command.DO_CHANGE_SPEED, MavFrame.MISSION, (1.0, ground_speed, -1.0, 0.0))


def look_at(east, north, up):
    return placed(Command.DO_SET_ROI_LOCATION, east, north, up)


PHOTO = MissionItem(Command.IMAGE_START_CAPTURE, MavFrame.MISSION, (0.0, 0.0, 1.0, 0.0))
LOOK_AHEAD = MissionItem(Command.DO_SET_ROI_NONE, MavFrame.MISSION)


def out_and_back(east, ground_speed=8.0, up=4.0):
    """Six items; the outward leg is item 2."""
    legs = [waypoint(east, 0, up, hold=0.2), PHOTO, waypoint(0, 0, up)]
    return [takeoff(up), speed(ground_speed), *legs, land()]


def circle(east, north, radius, inclusion=False):
    return FenceCircle(inclusion, *FRAME.to_latlon(east, north), radius)


def local(lat, lon, height):
    return (*FRAME.to_xy(lat, lon), height - HOME[2])


def reference_sortie(name="sortie"):
    """What real PX4 flew to record the track of that name."""
    lines = (DATA / f"{name}.waypoints").read_text().splitlines()[2:]
    rows = [[float(field) for field in line.split()] for line in lines]
    return [MissionItem(int(r[3]), int(r[2]), tuple(r[4:8]), *r[8:11]) for r in rows]
