"""The 3D paths of one dock's drone. They are the same in every wind."""

from __future__ import annotations

import math
from collections.abc import Sequence

import shapely

from ...model.deck import deck_height_m, deck_xy
from ...model.geo import XY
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
        farm, config = airspace.farm, airspace.config
        self._deck = Waypoint(
            *deck_xy(farm, config, dock), deck_height_m(farm, config, dock), Leg.START
        )
        self._lifted_m = self._deck.z + config.dock.lift_m
        self._column = airspace.column(dock)
        self._rings: dict[int, Path] = {}

    def hop(self, start: int | None, goal: int | None) -> Path | None:
        if start is None:
            assert goal is not None
            return self._out(goal)
        if goal is None:
            return self._back(start)
        if not (self.reaches(start) and self.reaches(goal)):
            return None
        leave, ring = self._ring(start)[-1], self._ring(goal)
        corners = self._airspace.way(leave[:2], ring[0][:2], (start, goal), self._territory)
        if corners is None:
            return None
        return _enter(_level([leave], self._transit_m, [*corners, ring[0][:2]]), ring)

    def reaches(self, turbine: int) -> bool:
        """Whether the areas leave a ring to fly, and a way there and back."""
        return self._airspace.spoke(self._dock, turbine, self._territory) is not None

    def gate(self, turbine: int) -> Waypoint:
        """Where a scan's drone comes in from the deck."""
        if turbine == self._dock:
            return self._lane()[-1]
        x, y = self._airspace.whole_ring(self._dock, turbine)[0][:2]
        return Waypoint(x, y, self._transit_m, Leg.TRANSIT, CORNER_HOLD_S)

    def gate_hop(self, start: int | None, goal: int | None) -> Path | None:
        """A hop for scans. It begins and ends on the rings, and leaves the inside to the scan."""
        if not all(self.reaches(end) for end in (start, goal) if end is not None):
            return None
        if self._dock in (start, goal) and None in (start, goal):
            lane = self._lane()
            return lane if start is None else self._land(lane[-1:])
        ends = [self._column if end is None else self._ring(end)[0][:2] for end in (start, goal)]
        allowed = [self._dock if end is None else end for end in (start, goal)]
        if (corners := self._airspace.way(ends[0], ends[1], allowed, self._territory)) is None:
            return None
        first = self._lane() if start is None else [Waypoint(*ends[0], self._transit_m, Leg.START)]
        path = _level(first, self._transit_m, [*corners, ends[1]])
        return self._land(path) if goal is None else path

    def along_lane(self, here: Path, within_m: float | None = None) -> Path | None:
        """Extend a path to the deck, if it ends near the lane under the rotor."""
        x, y, z = here[-1][:3]
        lane = shapely.LineString([self._deck[:2], self._column])
        slack = within_m or self._airspace.config.airspace.on_path_m
        near = z < self._lifted_m + slack and lane.distance(shapely.Point(x, y)) < slack
        return self._land(list(here)) if near else None

    def home_from(self, here: Path, group: Sequence[int]) -> Path | None:
        """Extend a path that ends anywhere in this dock's airspace to the deck."""
        x, y, z = here[-1][:3]
        airspace, path = self._airspace, list(here)
        from_tower = math.dist((x, y), airspace.axes[self._dock])
        at_home = from_tower <= airspace.ring_m[self._dock] + airspace.config.airspace.gap_m / 3
        if landing := self.along_lane(here):
            return landing
        outside = airspace.way_out((x, y), group)
        corners = airspace.way(outside, self._column, group, self._territory)
        if corners is None:
            return None
        # Inside its own cell the drone needs no transit height.
        level = z if at_home and self._stays_home(corners) else self._transit_m
        return self._land(_level(_level(path, z, [outside]), level, [*corners, self._column]))

    def _ring(self, turbine: int) -> Path:
        if turbine not in self._rings:
            ring = self._airspace.ring(self._dock, turbine)
            if self._airspace.config.scans:
                ring = self._worst_pass(turbine, ring[0])
            self._rings[turbine] = ring
        return self._rings[turbine]

    def _worst_pass(self, turbine: int, gate: Waypoint) -> Path:
        """A stand-in, for range only, that costs more than the longest single pass of any pose.

        It crosses to the tower and back, and between them climbs or descends to the farther tip.
        """
        farm, config = self._airspace.farm, self._airspace.config
        z = self._lifted_m if turbine == self._dock else self._transit_m
        hub, swept = float(farm.hub_m[turbine]), float(farm.swept_m[turbine])
        span = swept + abs(hub - z)
        # Along a level blade, the pass itself is slower than any climb.
        pass_s = swept / config.scan.speed_m_s + config.scan.settle_s
        edge = Waypoint(gate.x, gate.y, z, Leg.TRANSFER, CORNER_HOLD_S)
        middle = Waypoint(*self._airspace.axes[turbine], z, Leg.TRANSFER)
        top = middle._replace(z=z + span, hold_s=max(pass_s - span / config.vehicle.climb_m_s, 0))
        return [edge, middle, top, middle, edge]

    def _lane(self) -> Path:
        return [
            self._deck,
            self._deck._replace(z=self._lifted_m, leg=Leg.TAKEOFF),
            Waypoint(*self._column, self._lifted_m, Leg.UNDER_ROTOR),
        ]

    def _out(self, goal: int) -> Path | None:
        if (spoke := self._airspace.spoke(self._dock, goal, self._territory)) is None:
            return None
        ring, path = self._ring(goal), self._lane()
        if math.dist(ring[0][:2], self._column) > _SAME_M:
            at_home = goal == self._dock and self._stays_home(spoke[0])
            path = _level(path, ring[0].z if at_home else self._transit_m, [*spoke[0], ring[0][:2]])
        return _enter(path, ring)

    def _back(self, start: int) -> Path | None:
        if (spoke := self._airspace.spoke(self._dock, start, self._territory)) is None:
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
