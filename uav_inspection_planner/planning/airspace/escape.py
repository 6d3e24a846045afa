"""Ways to a dock from outside its own airspace, for a drone that was blown or flown off its route.

A fence, a territory and a transit height are no reason to fall in the sea, so these ways ignore
them. They go round every turbine, and round no-fly areas wherever that is possible.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from ...model.geo import XY, along
from ...model.site import Site
from ...model.sortie import CORNER_HOLD_S, Leg, Waypoint
from .cells import CELL_CORNER
from .layout import Airspace
from .paths import Path

_SAME_M = 0.05
_SLACK_M = 1.0
"""A search for a way can fail from the very edge of an obstacle."""


class EscapePaths:
    """A dock's column is the place on its ring where its lane under the rotor begins."""

    def __init__(self, site: Site, dock_id: str) -> None:
        self._site, self._dock = site, site.farm.index[dock_id]
        self._group = [site.farm.index[name] for name in site.dock(dock_id).turbines]
        self._deck_m = site.home(dock_id)[2]
        self._lifted_m = self._deck_m + site.config.dock.lift_m
        self._axis: XY = tuple(site.farm.xy[self._dock].tolist())

    def to_column(self, here: Path, pad: XY) -> Iterator[tuple[Path, int]]:
        """Paths that end at the column of a pad, the best first.

        Each comes with the index of its first waypoint that is outside the turbines' rings. Up to
        there, it flies level and straight away from the nearest tower.
        """
        outward = _straight(here, self._outside(here[-1]))
        air = self._site.config.airspace
        least_m = max(air.min_height_m + air.height_error_m, self._lifted_m)
        for airspace in self._airspaces():
            start = airspace.way_out(outward[-1][:2], self._group)
            corners = airspace.way(start, self.column(pad), self._group)
            if corners is not None:
                path = _upright(outward, max(outward[-1].z, least_m))
                path = _straight(path, start, *corners, self.column(pad))
                yield _upright(path, self._lifted_m), len(outward) - 1

    def out_of_lane(self, here: Path, pad: XY) -> Path | None:
        """The way back to a pad's column, if the path ends in that pad's lane."""
        end, column = here[-1], self.column(pad)
        detour_m = math.dist(pad, end[:2]) + math.dist(end[:2], column) - math.dist(pad, column)
        slack_m = self._site.config.airspace.on_path_m
        near_pad = math.dist(pad, end[:2]) < slack_m
        if end.z > self._lifted_m + slack_m or not (near_pad or detour_m < slack_m / 4):
            return None
        return _straight(_upright(here, self._lifted_m), column, leg=Leg.UNDER_ROTOR)

    def onto_pad(self, path: Path, pad: XY) -> Path | None:
        """Extend a path that ends on the dock's ring, at the lane's height, to a landing."""
        corners = self._airspace.way(path[-1][:2], self.column(pad), [self._dock])
        if corners is None:
            return None
        path = _straight(_straight(path, *corners, self.column(pad)), pad, leg=Leg.UNDER_ROTOR)
        return [*path, Waypoint(*pad, self._deck_m, Leg.LAND)]

    def is_waiting_place(self, point: Waypoint) -> bool:
        """Whether a point is on the dock's ring, at the height of the lane."""
        off_m = math.dist(self._axis, point[:2]) - self._site.ring_m[self._dock]
        most_m = self._site.config.airspace.on_path_m
        return math.hypot(off_m, point.z - self._lifted_m) < most_m

    def round_ring(self, path: Path) -> Iterator[Path]:
        """Extend a path that ends on the dock's ring to other places on it, the nearest first."""
        (x, y), end = self._axis, path[-1][:2]
        bearing = math.degrees(math.atan2(end[0] - x, end[1] - y))
        for turn in sorted(range(-150, 181, 30), key=abs)[1:]:
            place = along(self._axis, bearing + turn, self._site.ring_m[self._dock])
            if (corners := self._airspace.way(end, place, [self._dock])) is not None:
                yield _straight(path, *corners, place)

    def column(self, pad: XY) -> XY:
        return _radially(self._axis, pad, self._site.ring_m[self._dock])

    @cached_property
    def _airspace(self) -> Airspace:
        return Airspace.of(self._site)

    def _airspaces(self) -> Iterator[Airspace]:
        yield self._airspace
        if self._site.no_fly or self._site.boundary:
            yield self._without_areas

    @cached_property
    def _without_areas(self) -> Airspace:
        return Airspace(self._site.farm, self._site.config, ring_m=self._site.ring_m)

    def _outside(self, point: Waypoint) -> XY:
        """Outside the ring of one of this dock's turbines, or the cell of another's."""
        site = self._site
        rooms = (((x, y), i) for i, (x, y) in enumerate(site.farm.xy.tolist()))
        axis, i = min(rooms, key=lambda r: math.dist(r[0], point[:2]) - site.ring_m[r[1]])
        radius_m = site.ring_m[i] + _SLACK_M
        if i not in self._group:
            radius_m = (radius_m + site.config.airspace.gap_m) * CELL_CORNER
        return (
            _radially(axis, point[:2], radius_m)
            if math.dist(axis, point[:2]) < radius_m
            else point[:2]
        )


def _radially(axis: XY, through: XY, radius_m: float) -> XY:
    return along(
        axis, math.degrees(math.atan2(through[0] - axis[0], through[1] - axis[1])), radius_m
    )


def _upright(path: Sequence[Waypoint], z: float) -> Path:
    x, y, now_z = path[-1][:3]
    return [*path, *[Waypoint(x, y, z, Leg.VERTICAL, CORNER_HOLD_S)] * (abs(z - now_z) > _SAME_M)]


def _straight(path: Sequence[Waypoint], *points: XY, leg: Leg = Leg.TRANSIT) -> Path:
    path = list(path)
    for point in points:
        if math.dist(path[-1][:2], point) > _SAME_M:
            path.append(Waypoint(*point, path[-1].z, leg, CORNER_HOLD_S))
    return path
