"""A person who flies a drone off its route, and takes care to go round the turbines."""

from __future__ import annotations

import math

from ..model.geo import XY, along
from ..model.site import Site
from ..planning.airspace.layout import Airspace

_STEP_M = 20.0


def way_off_route(site: Site, start: XY, metres: float) -> list[XY]:
    """The corners of a way that ends `metres` farther from the farm's centre, or just beyond.

    It ends beyond if that place is in a turbine's cell.
    """
    airspace, axes = Airspace(site.farm, site.config, ring_m=site.ring_m), site.farm.xy.tolist()
    near = [min(range(len(axes)), key=lambda i: math.dist(axes[i], start))]
    bearing = math.degrees(math.atan2(*start))
    goal = along(start, bearing, metres)
    while airspace.way_out(goal, near) != goal:
        goal = along(goal, bearing, _STEP_M)
    (x, y), ring_m = axes[near[0]], site.ring_m[near[0]]
    outward_deg = math.degrees(math.atan2(start[0] - x, start[1] - y))
    outside = along((x, y), outward_deg, max(math.dist(start, (x, y)), ring_m + _STEP_M / 2))
    return [outside, *(airspace.way(outside, goal, near) or ()), goal]
