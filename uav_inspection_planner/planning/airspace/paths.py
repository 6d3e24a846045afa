"""The 3D paths of one dock's drone. They are the same in every wind."""

from __future__ import annotations

import math
from collections.abc import Sequence

import shapely

from ...model.geo import XY
from ...model.site import deck_xy
from ...model.sortie import CORNER_HOLD_S, Leg, Waypoint
from .layout import Airspace

Path = list[Waypoint]
"""Waypoints, of which the first is only where it starts."""

_SAME_M = 0.05


class DockPaths:
    """Hops between the deck and the rings, at one transit height.

    A hop to a turbine includes that turbine's ring, so a sortie is a chain of hops, and its cost
    is their sum. `None` stands for the deck, or for a hop that obstacles close.
    """

    def __init__(
        self,
        airspace: Airspace,
        dock: int,
        transit_m: float,
        territory: shapely.Polygon | None = None,
    ) -> None:
        self._airspace, self._dock = airspace, dock
        self._transit_m, self._territory = transit_m, territory
        settings = airspace.config.dock
        self._deck = Waypoint(
            *deck_xy(airspace.farm, airspace.config, dock), settings.deck_height_m, Leg.START
        )
        self._lifted_m = settings.deck_height_m + settings.lift_m
        self._column = airspace.column(dock)
        self._rings: dict[int, Path] = {}

    def hop(self, start: int | None, goal: int | None) -> Path | None:
        if start is None:
            assert goal is not None
            return self._out(goal)
        if goal is None:
            return self._back(start)
        leave, ring = self._ring(start)[-1], self._ring(goal)
        corners = self._airspace.way(leave[:2], ring[0][:2], (start, goal), self._territory)
        if corners is None:
            return None
        return _enter(_level([leave], self._transit_m, [*corners, ring[0][:2]]), ring)

    def home_from(self, here: Path, group: Sequence[int]) -> Path | None:
        """Extend a path that ends anywhere in this dock's airspace to the deck."""
        x, y, z = here[-1][:3]
        airspace, path = self._airspace, list(here)
        from_tower = math.dist((x, y), airspace.axes[self._dock])
        at_home = from_tower <= airspace.ring_m[self._dock] + airspace.config.airspace.gap_m / 3
        lane = shapely.LineString([self._deck[:2], self._column])
        slack = 2 * airspace.config.airspace.tracking_error_m
        if z < self._lifted_m + slack and lane.distance(shapely.Point(x, y)) < slack:
            return self._land(path)
        outside = airspace.way_out((x, y), group)
        corners = airspace.way(outside, self._column, group, self._territory)
        if corners is None:
            return None
        # Inside its own cell the drone needs no transit height.
        level = z if at_home and self._stays_home(corners) else self._transit_m
        return self._land(_level(_level(path, z, [outside]), level, [*corners, self._column]))

    def _ring(self, turbine: int) -> Path:
        if turbine not in self._rings:
            self._rings[turbine] = self._airspace.ring(self._dock, turbine)
        return self._rings[turbine]

    def _out(self, goal: int) -> Path | None:
        if (spoke := self._airspace.spoke(self._dock, goal)) is None:
            return None
        ring = self._ring(goal)
        path = [
            self._deck,
            self._deck._replace(z=self._lifted_m, leg=Leg.TAKEOFF),
            Waypoint(*self._column, self._lifted_m, Leg.UNDER_ROTOR),
        ]
        if goal != self._dock:
            path = _level(path, self._transit_m, [*spoke[0], ring[0][:2]])
        return _enter(path, ring)

    def _back(self, start: int) -> Path | None:
        if (spoke := self._airspace.spoke(self._dock, start)) is None:
            return None
        leave, corners = self._ring(start)[-1], spoke[1]
        level = leave.z if start == self._dock and self._stays_home(corners) else self._transit_m
        return self._land(_level([leave], level, [*corners, self._column]))

    def _stays_home(self, corners: Sequence[XY]) -> bool:
        """Whether a way stays on or inside the dock's own ring, where every height is its own."""
        axis, radius = self._airspace.axes[self._dock], self._airspace.ring_m[self._dock]
        return all(math.dist(corner, axis) <= radius + _SAME_M for corner in corners)

    def _land(self, path: Path) -> Path:
        above_deck = math.dist(path[-1][:2], self._deck[:2]) < _SAME_M
        if not above_deck:
            path = _level(path, self._lifted_m, [])
            path.append(self._deck._replace(z=self._lifted_m, leg=Leg.UNDER_ROTOR))
        return [*path, self._deck._replace(leg=Leg.LAND)]


def _level(path: Path, z: float, points: Sequence[XY]) -> Path:
    """Climb or descend on the spot to `z`, then fly level through `points`."""
    path = list(path)
    if abs(path[-1].z - z) > _SAME_M:
        path.append(Waypoint(path[-1].x, path[-1].y, z, Leg.VERTICAL))
    for point in points:
        if math.dist(path[-1][:2], point) > _SAME_M:
            path.append(Waypoint(*point, z, Leg.TRANSIT, CORNER_HOLD_S))
    return path


def _enter(path: Path, ring: Path) -> Path:
    """Join a ring to a path that ends above, below or at its first stop."""
    if len(path) > 1 and abs(path[-1].z - ring[0].z) <= _SAME_M:
        return [*path[:-1], ring[0]._replace(leg=path[-1].leg), *ring[1:]]
    return [*path, *ring]
