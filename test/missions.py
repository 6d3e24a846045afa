"""A small site, and missions written by hand for it."""

import math
from dataclasses import replace
from functools import cache

from uav_inspection_planner.mission.build import build_mission
from uav_inspection_planner.model.geo import Frame
from uav_inspection_planner.model.items import Fence, FenceCircle, Mission, MissionItem
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.routing.router import route

from .farms import IRISH_SEA, box_at, farm_at
from .sites import site_with

FRAME = Frame(*IRISH_SEA)
DECK_M = 18.0
WIDE_FENCE = Fence(circles=(FenceCircle(True, *IRISH_SEA, 20_000.0),))


@cache
def two_docks():
    """T0 serves T1, 800 m east. T2 and T3 lie 1 km north of them, at a transit height of 85 m.

    Hubs are at 90 m, with 60 m blades and 90 m rings. Each deck is 8 m east of its tower.
    """
    farm = farm_at([(0, 0), (800, 0), (0, 1000), (800, 1000)])
    areas = [box_at(300, -400, 400, -300, "substation")], [box_at(-600, -700, 1400, 1600)]
    return site_with(farm, {0: [0, 1], 2: [2, 3]}, None, *areas)


@cache
def planned():
    return build_mission(two_docks(), route(two_docks(), Wind()).sorties[0])


def go(east, north, height, command=16, hold=1.0, radius=0.0):
    """A stop, with its height above the sea."""
    params = (hold, radius, 0.0, math.nan)
    return MissionItem(command, 3, params, *FRAME.to_latlon(east, north), height - DECK_M)


def do(command, *params):
    return MissionItem(command, 2, (*params, 0.0, 0.0, 0.0, 0.0)[:4])


def speed(metres_per_second):
    return do(178, 1, metres_per_second, -1)


TAKEOFF, LAND = go(8, 0, 22, 22, hold=0), go(8, 0, 18, 21, hold=0)
OUT = (TAKEOFF, go(100, 0, 22))
BACK = (go(100, 0, 22), go(8, 0, 22), LAND)


def mission_of(*items, fence=WIDE_FENCE):
    return Mission(items, fence, two_docks().home("T0"))


def outing(*items, **changes):
    """Out from under T0's rotor to (100, 0) at 22 m, the items from number 3, and back."""
    return replace(mission_of(*OUT, *items, *BACK), **changes)
