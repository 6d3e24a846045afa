"""What a site holds that a drone must keep away from."""

from __future__ import annotations

import math
import weakref
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...model.site import Site

_ROUND_TO_M = 0.02
_WHOLE_EARTH = shapely.box(-3e7, -3e7, 3e7, 3e7)


class Obstacle(NamedTuple):
    """A shape seen from above, widened by `wide_m` and spanning `low_m` to `high_m`.

    It then swells by `round_m` every way, which makes a sphere of a point.
    """

    name: str
    shape: shapely.Geometry
    turbine: str | None = None
    owner: str | None = None
    """The dock whose own drone may enter."""
    wide_m: float = 0.0
    low_m: float = -math.inf
    high_m: float = math.inf
    round_m: float = 0.0
    depth_m: float = 0.0
    """How far under its middle a sphere is cut flat."""


class Hazard:
    """The obstacles under one rule. `drones` is how many drones' errors count."""

    def __init__(
        self, rule: str, obstacles: Sequence[Obstacle], keep_m: float, drones: int = 1
    ) -> None:
        self.rule, self.obstacles, self.keep_m, self.drones = rule, obstacles, keep_m, drones
        self.tree = shapely.STRtree([obstacle.shape for obstacle in obstacles])
        self.owners = np.array([obstacle.owner for obstacle in obstacles], object)
        self.turbines = np.array([obstacle.turbine or "" for obstacle in obstacles])
        self.sizes = np.array([obstacle[4:] for obstacle in obstacles]).reshape(-1, 5)


_KEPT: weakref.WeakKeyDictionary[Site, list[Hazard]] = weakref.WeakKeyDictionary()


def hazards(site: Site) -> list[Hazard]:
    """Built once, and kept for as long as the site object lives."""
    if site not in _KEPT:
        _KEPT[site] = [hazard for hazard in _build(site) if hazard.obstacles]
    return _KEPT[site]


def _build(site: Site) -> list[Hazard]:
    farm, air = site.farm, site.config.airspace
    axes = shapely.points(farm.xy)
    rotors, towers = [], []
    for i, (name, axis, hub) in enumerate(zip(farm.ids, axes, farm.hub_m, strict=True)):
        sphere = hub, hub, farm.swept_m[i], farm.swept_depth_m[i]
        rotors.append(Obstacle(f"the blades of {name}", axis, name, None, 0.0, *sphere))
        towers.append(Obstacle(f"the tower of {name}", axis, name, high_m=hub))
        if model := farm.model(i):  # Its own dock stands nearer than this allows.
            wall, under_rotor = max(model.tower_diameter_m) / 2, hub - farm.swept_depth_m[i]
            towers.append(towers[-1]._replace(owner=name, wide_m=wall, high_m=under_rotor))
    areas = [Obstacle(f"no-fly area {area.name}", area.shape(farm.frame)) for area in site.no_fly]
    outside = []
    if site.boundary:
        inside = shapely.union_all([area.shape(farm.frame) for area in site.boundary])
        outside.append(Obstacle("the site boundary", _WHOLE_EARTH - inside))
    return [
        Hazard("blades", rotors, air.clearance_m),
        Hazard("tower", towers, air.clearance_m),
        Hazard("no_fly", areas, air.clearance_m),
        Hazard("boundary", outside, air.clearance_m),
        Hazard("other_dock", _airspaces(site, axes), air.separation_m, drones=2),
    ]


def _airspaces(site: Site, axes: np.ndarray) -> list[Obstacle]:
    """Each dock's rings at every height, and its territory, less others' cells, at its own."""
    farm = site.farm
    cell_m = np.array(site.ring_m) + site.config.airspace.gap_m
    quarter = math.ceil(math.pi / 4 / math.acos(1 - _ROUND_TO_M / cell_m.max()))
    cells = shapely.buffer(axes, cell_m + _ROUND_TO_M, quad_segs=quarter)
    tree, found = shapely.STRtree(cells), []
    for dock in site.docks:
        own = {farm.index[name] for name in dock.turbines}
        for i in sorted(own):
            name = f"the airspace of dock {dock.id} round {farm.ids[i]}"
            found.append(Obstacle(name, axes[i], farm.ids[i], dock.id, site.ring_m[i]))
        territory = site.territory(dock.id).convex_hull
        foreign = [i for i in tree.query(territory, "intersects") if i not in own]
        level = territory - shapely.union_all(cells[foreign]) if foreign else territory
        assert dock.transit_m is not None
        name = f"the transit level of dock {dock.id} ({dock.transit_m:g} m)"
        found.append(Obstacle(name, level, dock.id, dock.id, 0.0, dock.transit_m, dock.transit_m))
    return found
