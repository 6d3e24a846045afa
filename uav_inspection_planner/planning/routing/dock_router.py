"""One dock's sorties round photo rings, and its ways home."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...model.geo import Array
from ...model.pose import RotorPose, Rotors
from ...model.site import Site
from ...model.sortie import Coverage, Leg, Routes, Sortie, Waypoint, item_count
from ...model.task import Task
from ...model.wind import Wind
from ..airspace.layout import Airspace
from ..airspace.paths import DockPaths, Path
from ..costs import LegCosts, PathCosts
from ..methods import require_method
from .exact import EXACT_LIMIT, solve_exactly
from .large import solve_large
from .paper import solve_as_published
from .problem import RoutingProblem, Tour

Work = dict[str, set[str]]
"""The names of the tasks to fly, by turbine."""

CLOSED_OFF = "a closed area lies on it, or bars the way"


class DockRouter:
    """Routes one dock. Its paths are found once, and priced again for each wind."""

    def __init__(self, site: Site, dock_id: str, airspace: Airspace | None) -> None:
        farm, self._config, self._site = site.farm, site.config, site
        self.dock = dock = site.dock(dock_id)
        self._xy, self._home = farm.xy, farm.index[dock_id]
        self._north_deg = farm.frame.north_deg(*farm.xy[self._home])
        # The paper inspects a dock's own turbine without flying.
        self.stops = tuple(name for name in dock.turbines if airspace or name != dock_id)
        self._group = [farm.index[name] for name in self.stops]
        self._paths = None
        if airspace is not None:
            assert dock.transit_m is not None
            self._paths = DockPaths(airspace, self._home, dock.transit_m, site.territory(dock_id))

    def route(
        self,
        wind: Wind,
        turbines: Collection[str] | None = None,
        *,
        method: str = "optimal",
        usable_wh: float | None = None,
        seed: int = 0,
        tasks: Collection[Task] | None = None,
        rotors: Rotors | None = None,
    ) -> Routes:
        """Sorties for some turbines and tasks (or all), each on `usable_wh` (or a full battery).

        A turbine that is not in `rotors` may be turning.
        """
        require_method(method)
        work, poses = self._work(turbines, tasks), dict(rotors or {})
        routes = self._routes(wind, work, poses, method, usable_wh, seed)
        return replace(routes, coverage=self._coverage(routes, work, poses), rotors=poses)

    def sorties(
        self,
        wind: Wind,
        tasks: Collection[Task] | None = None,
        *,
        method: str = "optimal",
        usable_wh: float | None = None,
        rotors: Rotors | None = None,
    ) -> tuple[Sortie, ...]:
        """Those of `route`, without the photos' coverage, which takes thirty times as long."""
        return self._routes(wind, self._work(None, tasks), rotors or {}, method, usable_wh).sorties

    @cached_property
    def closed_off(self) -> frozenset[str]:
        """The turbines that must wait for a closed area to open."""
        if self._paths is None or not self._site.survey.closed:
            return frozenset()
        stops = zip(self.stops, self._group, strict=True)
        return frozenset(name for name, i in stops if not self._paths.reaches(i))

    def reachable(
        self,
        wind: Wind,
        turbines: Collection[str] | None = None,
        usable_wh: float | None = None,
        *,
        tasks: Collection[Task] | None = None,
        rotors: Rotors | None = None,
    ) -> bool:
        """Whether `route` would give any sortie, once those not in `rotors` are parked as asked."""
        work, poses = self._work(turbines, tasks), self._assumed(rotors)
        if self._config.scans:
            return bool(self._routes(wind, work, poses, "paper", usable_wh).sorties)
        clear = self._site.lane_is_clear(self.dock.id, poses.get(self.dock.id))
        return clear and bool(self._sift(self.problem(wind, usable_wh), wind, work)[0])

    def to_park(
        self,
        wind: Wind,
        turbines: Collection[str] | None = None,
        usable_wh: float | None = None,
        *,
        tasks: Collection[Task] | None = None,
        rotors: Rotors | None = None,
    ) -> dict[str, RotorPose]:
        """The turbines that the next sortie needs parked, each with the pose to ask for.

        `rotors` has those that are parked already. Route again once all have reported.
        """
        if not self._config.scans and not self.dock.needs_parking:
            return {}
        work, poses = self._work(turbines, tasks), self._assumed(rotors)
        sorties = self._routes(wind, work, poses, "optimal", usable_wh).sorties
        return dict(sorties[0].rotors) if sorties else {}

    def problem(self, wind: Wind, usable_wh: float | None = None) -> RoutingProblem:
        """The matrices over all of `stops`."""
        return self._problem(self._costs.in_wind(self.local(wind)), usable_wh)

    def way_home(
        self, here: Path, wind: Wind, *, rotors: Rotors | None = None, moving: Collection[str] = ()
    ) -> Sortie | None:
        """The flight that follows `here`, and from its end takes the quickest safe way home.

        `rotors` has the poses that the sortie relied on. If the drone is beside a turbine that is
        in `moving`, it first flies straight away from the disc, to outside the turning sphere.
        """
        poses = rotors or {}
        path, beside = self._way_home(here, poses, moving)
        if path is None:
            return None
        priced = PathCosts([path], self._config)
        waypoints, worst_wh = priced.chain([0], priced.in_wind(self.local(wind)))
        return Sortie(self.dock.id, (), waypoints, wind, worst_wh, self._relied_on(beside, poses))

    def local(self, wind: Wind) -> Wind:
        """A wind in the frame's axes at this dock."""
        return wind.turned(self._north_deg)

    def _work(self, turbines: Collection[str] | None, tasks: Collection[Task] | None) -> Work:
        wanted = (name for name in self.stops if turbines is None or name in turbines)
        left = None if tasks is None else set(tasks)
        work = {
            name: {task.name for task in self._site.tasks(name) if left is None or task in left}
            for name in wanted
        }
        return {name: names for name, names in work.items() if names}

    def _assumed(self, rotors: Rotors | None) -> Rotors:
        return {name: self._site.parking_pose(name) for name in self.stops} | dict(rotors or {})

    def _relied_on(self, scanned: Sequence[str], rotors: Rotors) -> Rotors:
        names = [*scanned, *[self.dock.id] * self.dock.needs_parking]
        return {name: rotors[name] for name in names if name in rotors}

    def _routes(
        self,
        wind: Wind,
        work: Work,
        rotors: Rotors,
        method: str,
        usable_wh: float | None,
        seed: int = 0,
    ) -> Routes:
        name, rotors = self.dock.id, {t: pose for t, pose in rotors.items() if pose.feathered}
        if self._site.lane_is_clear(name, rotors.get(name)):
            budget_wh = self._config.usable_wh if usable_wh is None else usable_wh
            return self._plan(wind, work, rotors, method, budget_wh, seed)
        pose = self._site.parking_pose(name)
        why = (
            f"the rotor of {name} {'is parked' if name in rotors else 'may be turning'} too near "
            f"its dock's lane: park it at yaw {pose.yaw_deg:g}° and azimuth {pose.azimuth_deg:g}°"
        )
        return Routes(wind, (), tuple(work), method, dict.fromkeys(work, why))

    def _plan(
        self, wind: Wind, work: Work, rotors: Rotors, method: str, usable_wh: float, seed: int
    ) -> Routes:
        costs = self._costs.in_wind(self.local(wind))
        whole = self._problem(costs, usable_wh)
        near, waiting = self._sift(whole, wind, work)
        problem = whole.only(near)
        tours: list[Tour]
        if not near:
            tours = []
        elif method == "paper":
            tours = solve_as_published(problem)
        elif problem.size <= EXACT_LIMIT:
            tours = solve_exactly(problem)
        else:
            tours = solve_large(problem, seed)
        poses = self._relied_on((), rotors)
        sorties = (self._sortie([near[k - 1] for k in tour], costs, wind, poses) for tour in tours)
        reasons = {name: CLOSED_OFF for name in waiting if name in self.closed_off}
        return Routes(wind, tuple(sorties), waiting, method, reasons)

    def _coverage(self, routes: Routes, work: Work, rotors: Rotors) -> Mapping[str, Coverage]:
        return {}

    def _way_home(
        self, here: Path, rotors: Rotors, moving: Collection[str]
    ) -> tuple[Path | None, tuple[str, ...]]:
        """The path, and the turbines whose poses it relies on."""
        assert self._paths is not None
        return self._paths.home_from(here, self._group), ()

    def _stormy(self, wind: Wind) -> bool:
        return self._config.flyable and wind.speed > self._config.wind.max_gust_m_s

    def _sift(
        self, whole: RoutingProblem, wind: Wind, work: Work
    ) -> tuple[list[int], tuple[str, ...]]:
        """The wanted stops that fit a sortie alone, and the names of those that must wait."""
        wanted = [k for k, name in enumerate(self.stops, 1) if name in work]
        near = [k for k in wanted if not self._stormy(wind) and whole.fits((k,))]
        return near, tuple(self.stops[k - 1] for k in wanted if k not in near)

    @cached_property
    def _hops(self) -> dict[tuple[int, int], Path]:
        nodes = list(enumerate([None, *self._group]))
        hops = {(i, j): self._hop(a, b) for i, a in nodes for j, b in nodes if i != j}
        return {pair: path for pair, path in hops.items() if path is not None}

    def _hop(self, start: int | None, goal: int | None) -> Path | None:
        if self._paths is not None:
            return self._paths.hop(start, goal)
        ends = self._xy[[self._home if end is None else end for end in (start, goal)]].tolist()
        return [Waypoint(x, y, 0.0, Leg.TRANSIT) for x, y in ends]

    @cached_property
    def _costs(self) -> PathCosts:
        return PathCosts(list(self._hops.values()), self._config)

    @cached_property
    def _numbers(self) -> dict[tuple[int, int], int]:
        return {pair: number for number, pair in enumerate(self._hops)}

    @cached_property
    def _cells(self) -> tuple[np.ndarray, ...]:
        return tuple(np.array(list(self._hops), int).reshape(-1, 2).T)

    @cached_property
    def _items(self) -> Array:
        return self._matrix(np.array([item_count(path) for path in self._hops.values()], float))

    def _matrix(self, per_hop: Array) -> Array:
        matrix = np.full((len(self.stops) + 1,) * 2, np.inf)
        matrix[self._cells] = per_hop
        return matrix

    def _problem(self, costs: LegCosts, usable_wh: float | None) -> RoutingProblem:
        config, battery = self._config, self._config.battery
        seconds = self._matrix(self._costs.totals(costs.seconds))
        if battery.endurance_min is not None:
            budget = battery.endurance_min * 60 * (1 - battery.reserve_fraction)
            return RoutingProblem(
                seconds, seconds, self._items, budget, np.inf, battery.change_min * 60
            )
        return RoutingProblem(
            seconds,
            self._matrix(self._costs.totals(costs.worst_wh)),
            self._items,
            config.usable_wh if usable_wh is None else usable_wh,
            config.vehicle.max_mission_items,
            battery.change_min * 60,
        )

    def _sortie(self, stops: Sequence[int], costs: LegCosts, wind: Wind, rotors: Rotors) -> Sortie:
        hops = [self._numbers[pair] for pair in zip([0, *stops], [*stops, 0], strict=True)]
        waypoints, worst_wh = self._costs.chain(hops, costs)
        names = tuple(self.stops[k - 1] for k in stops)
        return Sortie(self.dock.id, names, waypoints, wind, worst_wh, rotors)
