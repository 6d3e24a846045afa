"""Sorties for a site in one wind."""

from __future__ import annotations

import weakref
from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from ...model.errors import InputError
from ...model.geo import Array
from ...model.site import Site
from ...model.sortie import Leg, Routes, Sortie, Waypoint, item_count
from ...model.wind import Wind
from ..airspace.layout import Airspace
from ..airspace.paths import DockPaths, Path
from ..costs import LegCosts, PathCosts
from ..methods import require_method
from .exact import EXACT_LIMIT, solve_exactly
from .large import solve_large
from .paper import solve_as_published
from .problem import RoutingProblem, Tour


class DockRouter:
    """Routes one dock. Its paths are found once, and priced again for each wind."""

    def __init__(self, site: Site, dock_id: str, airspace: Airspace | None) -> None:
        farm, self._config = site.farm, site.config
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
    ) -> Routes:
        """Sorties for some turbines (or all), each on `usable_wh` (or a full battery)."""
        require_method(method)
        costs = self._costs.in_wind(self.local(wind))
        whole = self._problem(costs, usable_wh)
        near, waiting = self._sift(whole, wind, turbines)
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
        sorties = (self._sortie([near[k - 1] for k in tour], costs, wind) for tour in tours)
        return Routes(wind, tuple(sorties), waiting, method)

    def reachable(
        self, wind: Wind, turbines: Collection[str], usable_wh: float | None = None
    ) -> bool:
        """Whether `route` would give any sortie."""
        return bool(self._sift(self.problem(wind, usable_wh), wind, turbines)[0])

    def problem(self, wind: Wind, usable_wh: float | None = None) -> RoutingProblem:
        """The matrices over all of `stops`."""
        return self._problem(self._costs.in_wind(self.local(wind)), usable_wh)

    def way_home(self, here: Path, wind: Wind) -> Sortie | None:
        """The flight that follows `here`, and from its end takes the shortest safe way home."""
        assert self._paths is not None
        if (path := self._paths.home_from(here, self._group)) is None:
            return None
        priced = PathCosts([path], self._config)
        waypoints, worst_wh = priced.chain([0], priced.in_wind(self.local(wind)))
        return Sortie(self.dock.id, (), waypoints, wind, worst_wh)

    def local(self, wind: Wind) -> Wind:
        """A wind in the frame's axes at this dock."""
        return wind.turned(self._north_deg)

    def _sift(
        self, whole: RoutingProblem, wind: Wind, turbines: Collection[str] | None
    ) -> tuple[list[int], tuple[str, ...]]:
        """The wanted stops that fit a sortie alone, and the names of those that must wait."""
        wanted = [k for k, name in enumerate(self.stops, 1) if turbines is None or name in turbines]
        stormy = self._config.flyable and wind.speed > self._config.wind.max_gust_m_s
        near = [k for k in wanted if not stormy and whole.fits((k,))]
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

    def _sortie(self, stops: Sequence[int], costs: LegCosts, wind: Wind) -> Sortie:
        hops = [self._numbers[pair] for pair in zip([0, *stops], [*stops, 0], strict=True)]
        waypoints, worst_wh = self._costs.chain(hops, costs)
        names = tuple(self.stops[k - 1] for k in stops)
        return Sortie(self.dock.id, names, waypoints, wind, worst_wh)


_KEPT: weakref.WeakKeyDictionary[Site, tuple[Airspace | None, dict[str, DockRouter]]]
_KEPT = weakref.WeakKeyDictionary()


def dock_router(site: Site, dock_id: str) -> DockRouter:
    """A dock's router. Its paths are kept for as long as the site object lives."""
    if site not in _KEPT:
        _KEPT[site] = Airspace.of(site) if site.config.flyable else None, {}
    airspace, routers = _KEPT[site]
    if dock_id not in routers:
        routers[dock_id] = DockRouter(site, dock_id, airspace)
    return routers[dock_id]


def route(
    site: Site,
    wind: Wind,
    *,
    method: str = "optimal",
    docks: Sequence[str] | None = None,
    turbines: Collection[str] | None = None,
    seed: int = 0,
) -> Routes:
    """Route every dock, or some, for a wind at hub height. `turbines` limits the work to those."""
    if unknown := sorted(set(turbines or ()) - set(site.farm.ids)):
        raise InputError(f"unknown turbines: {', '.join(unknown)}")
    each = [
        dock_router(site, dock_id).route(wind, turbines, method=method, seed=seed)
        for dock_id in ([dock.id for dock in site.docks] if docks is None else docks)
    ]
    sorties = tuple(sortie for routes in each for sortie in routes.sorties)
    return Routes(wind, sorties, tuple(name for routes in each for name in routes.waiting), method)
