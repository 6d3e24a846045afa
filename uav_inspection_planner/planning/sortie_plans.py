"""A dock's plans in each wind, kept so that many replays can share them."""

from __future__ import annotations

from typing import NamedTuple

from ..model.site import Site
from ..model.sortie import Sortie
from ..model.task import Task
from ..model.wind import Wind
from .next_sortie import next_sortie, planned_sorties
from .routing.exact import EXACT_LIMIT
from .routing.router import dock_router

BEARINGS = tuple(range(0, 360, 30))

WindBin = tuple[float, int | None]
"""A speed, and the bearing that it comes from, if that is known."""
TaskSet = frozenset[Task]

_WINDOW_STEP_S = 30.0


class SortieOutline(NamedTuple):
    """Each task with the second at which it is done, and the turbines that must stand still."""

    tasks: tuple[tuple[Task, float], ...]
    seconds: float
    stopped: tuple[str, ...]

    @staticmethod
    def of(sortie: Sortie) -> SortieOutline:
        done = {point.task: point.time_s for point in sortie.waypoints if point.task}
        # The paper's sorties take no photos.
        done = done or {Task(name): sortie.duration_s for name in sortie.turbines}
        return SortieOutline(tuple(done.items()), sortie.duration_s, tuple(sortie.rotors))


class SortiePlans:
    """Every rotor is taken to park in the pose that the pilot asks for."""

    def __init__(self, site: Site, dock_id: str) -> None:
        self._router = dock_router(site, dock_id)
        self._scans = site.config.flyable and site.config.scans
        stopped = self._router.stops if self._scans else [dock_id] * site.needs_parking(dock_id)
        self._rotors = {name: site.parking_pose(name) for name in stopped}
        self.work = frozenset(task for name in self._router.stops for task in site.tasks(name))
        self._plans: dict[tuple[WindBin, TaskSet], tuple[SortieOutline, ...]] = {}
        self._shortened: dict[tuple[WindBin, TaskSet, float], SortieOutline | None] = {}
        self._worst: dict[float, int] = {}

    def all(self, wind: WindBin, left: TaskSet) -> tuple[SortieOutline, ...]:
        """The sorties for what is in reach, in the order that the pilot would fly them."""
        if (wind, left) not in self._plans:
            method = self._method(left)
            sorties = planned_sorties(self._router, self._wind(wind), left, self._rotors, method)
            self._plans[wind, left] = tuple(map(SortieOutline.of, sorties))
        return self._plans[wind, left]

    def next(self, wind: WindBin, left: TaskSet, within_s: float) -> SortieOutline | None:
        if not (plan := self.all(wind, left)):
            return None
        if plan[0].seconds <= within_s:
            # What remains of a best plan is a best plan for what remains.
            self._plans.setdefault((wind, left.difference(dict(plan[0].tasks))), plan[1:])
            return plan[0]
        within_s -= within_s % _WINDOW_STEP_S
        if (wind, left, within_s) not in self._shortened:
            short = next_sortie(
                self._router,
                self._wind(wind),
                left,
                within_s,
                rotors=self._rotors,
                method=self._method(left),
            )
            self._shortened[wind, left, within_s] = SortieOutline.of(short) if short else None
        return self._shortened[wind, left, within_s]

    def _wind(self, wind: WindBin) -> Wind:
        """An unknown direction is taken as the one that is worst for this dock."""
        speed, bearing = wind

        def merit(bearing: int) -> tuple[int, int, float]:
            plan = self.all((speed, bearing), self.work)
            return sum(len(s.tasks) for s in plan), -len(plan), -sum(s.seconds for s in plan)

        if bearing is None and speed not in self._worst:
            self._worst[speed] = min(BEARINGS, key=merit)
        return Wind.from_bearing(speed, self._worst[speed] if bearing is None else bearing)

    def _method(self, left: TaskSet) -> str:
        """Past the exact limit, the search would take seconds for each of thousands of winds."""
        return "optimal" if self._scans or len(left) <= EXACT_LIMIT else "paper"
