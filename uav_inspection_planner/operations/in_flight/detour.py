"""Paths that meet a closed area, and ways home that go round it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import lru_cache

import shapely

from ...model.area import Area
from ...model.errors import name_some
from ...model.geo import XY
from ...model.pose import Rotors
from ...model.site import Site
from ...model.sortie import Sortie, Waypoint
from ...model.wind import Wind
from ...planning.airspace.paths import Path
from ..equipment import XYZ, Equipment
from .progress import Progress
from .way_home import ONTO_PAD, Goal, WayHome, WayHomePlanner

_ROUNDING_M = 0.1


@lru_cache(maxsize=8)
def _shapes(site: Site) -> list[tuple[Area, shapely.Geometry]]:
    return [(area, area.shape(site.farm.frame)) for area in site.survey.closed]


def closed_along(site: Site, points: Sequence[XY | Waypoint]) -> list[Area]:
    """The closed areas that a path comes nearer to than any that is planned round them."""
    if not site.survey.closed or not points:
        return []
    air, line = site.config.airspace, shapely.linestrings([p[:2] for p in (points[0], *points)])
    least_m = air.clearance_m + air.tracking_error_m - _ROUNDING_M
    return [area for area, shape in _shapes(site) if shape.distance(line) < least_m]


def closed_ahead(site: Site, progress: Progress | None, position: XYZ | None) -> list[Area]:
    """Those on what is left of the mission aboard."""
    if not site.survey.closed or progress is None:
        return []
    start, end = (point[:2] for point in progress.leg)
    if position is not None and start != end:
        leg = shapely.LineString([start, end])
        start = leg.interpolate(leg.project(shapely.Point(position[:2]))).coords[0]
    return closed_along(site, [start, *progress.sortie.waypoints[progress.target :]])


class DetourPlanner(WayHomePlanner):
    """A closed area is no reason to fall in the sea, or to meet another drone.

    Where the way round is unsafe or takes more than the charge, the drone flies its usual way.
    """

    def __init__(self, equipment: Equipment, plan: Sortie) -> None:
        super().__init__(equipment.without_closures(), plan)
        self._heeding = equipment
        self.closed: tuple[Area, ...] = ()
        """The areas that were closed when the last way was planned."""

    def newly_barred(self, progress: Progress | None, known: Collection[Area]) -> bool:
        if not (site := self._heeding.site).survey.closed:
            return False
        ahead = closed_ahead(site, progress, self._heeding.read().position)
        return any(area not in known for area in ahead)

    def plan(
        self, here: Path, goal: Goal, wind: Wind, wait_s: Callable[[float], float]
    ) -> WayHome | None:
        site = self._heeding.site
        self.closed, usual = site.survey.closed, super().plan(here, goal, wind, wait_s)
        if usual is None or not (crossed := closed_along(site, usual.sortie.waypoints)):
            return usual
        planner = WayHomePlanner(self._heeding, self._plan)
        planner.moving = self.moving
        way = planner.plan(here, goal._replace(waits=False), wind, wait_s)
        # A way inside the dock's airspace breaks a rule only by starting in the area.
        safe = way and (
            not way.broken_rule or planner._usual(here, self._flyable(wind)) is not None
        )
        stays_inside = way and goal != ONTO_PAD and closed_along(site, way.sortie.waypoints[-1:])
        if way and safe and not stays_inside and wait_s(way.sortie.worst_wh) > 0:
            return (planner.plan(here, goal, wind, wait_s) if goal.waits else way) or usual
        words = f"no way home within the charge avoids {name_some(a.name for a in crossed)}"
        return usual._replace(broken_rule=usual.broken_rule or words)

    def _candidates(self, here: Path, goal: Goal, wind: Wind) -> Iterator[tuple[Path, int, Rotors]]:
        if self.closed and goal != ONTO_PAD and self._escapes.is_waiting_place(here[-1]):
            yield from self._ended(here, goal, len(here) - 1, self._steady_poses())
        yield from super()._candidates(here, goal, wind)

    def _ended(
        self, path: Path, goal: Goal, checked_from: int, poses: Rotors
    ) -> Iterator[tuple[Path, int, Rotors]]:
        """Neither wait nor ditch in a closed area, if the ring has another place."""
        site = self._heeding.site
        if goal != ONTO_PAD and closed_along(site, path[-1:]):
            others = self._escapes.round_ring(path)
            path = next((other for other in others if not closed_along(site, other[-1:])), path)
        return super()._ended(path, goal, checked_from, poses)
