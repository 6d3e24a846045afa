"""Where a drone in flight turns for home.

The drone is never told to hold first: if the link then failed, it would hover until it fell. It
flies on along its checked path while the way home is uploaded, and that starts from a point a
little ahead. The upload has a deadline, until which the line back to that point is the path itself.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...model.config import Config
from ...model.sortie import CORNER_HOLD_S, Leg, Waypoint
from ...planning.costs import speed_cap
from ..equipment import XYZ
from .progress import nearest_on_path

_GATHERING_S = 3.0
"""How far into a fast leg a drone may still be turned back. PX4 sinks when it brakes hard."""

_ADRIFT_S = 4.0


class Turn(NamedTuple):
    path: list[Waypoint]
    """From the drone to the turning point."""
    within_s: float
    """How long after this position the upload may take effect."""


def turning_point(
    waypoints: Sequence[Waypoint], target: int, position: XYZ, upload_s: float, config: Config
) -> Turn:
    """For a drone that is flying toward `waypoints[target]`, with `upload_s` to send the way."""
    start, end = waypoints[target - 1], waypoints[target]
    nearest = nearest_on_path([start, end], position)
    if math.dist(position, nearest) > config.airspace.on_path_m:
        return Turn(on_the_spot(position), max(_ADRIFT_S, upload_s))

    here = Waypoint(*nearest, Leg.START)
    done, length = math.dist(start[:3], nearest), math.dist(start[:3], end[:3])
    leg = Leg.VERTICAL if end.leg is Leg.TAKEOFF else end.leg
    fastest = _fastest(start, end, config)
    ahead = done + fastest * upload_s + fastest**2 / (2 * config.vehicle.acceleration_m_s2)
    # A ring's chords lie inside the core that other paths go round, so a chord is flown to its end.
    if leg is not Leg.RING and ahead < length:
        x, y, z = (a + (b - a) * ahead / length for a, b in zip(start[:3], end[:3], strict=True))
        return Turn([here, Waypoint(x, y, z, leg, CORNER_HOLD_S)], upload_s)
    within_s = (length - done) / fastest + end.hold_s
    if target + 1 < len(waypoints):
        following = waypoints[target + 1]
        following_s = math.dist(end[:3], following[:3]) / _fastest(end, following, config)
        within_s += min(following_s, _GATHERING_S) if following.leg is Leg.TRANSIT else following_s
    return Turn([here, Waypoint(end.x, end.y, end.z, leg, CORNER_HOLD_S)], within_s)


def on_the_spot(position: XYZ) -> list[Waypoint]:
    """The start of a way home for a drone that stands still, or is off its path."""
    here = Waypoint(*position, Leg.START)
    return [here, here._replace(leg=Leg.VERTICAL, hold_s=CORNER_HOLD_S)]


def _fastest(start: Waypoint, end: Waypoint, config: Config) -> float:
    vehicle = config.vehicle
    return speed_cap(end.leg, config) or (
        vehicle.climb_m_s if end.z > start.z else vehicle.descent_m_s
    )
