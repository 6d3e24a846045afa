"""Sorties that scan blades: one tour through every pass, cut between passes."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from functools import cached_property, lru_cache

import numpy as np

from ...model.pose import RotorPose, Rotors
from ...model.site import Site
from ...model.sortie import CORNER_HOLD_S, Coverage, Leg, Routes, Sortie, Waypoint
from ...model.task import PASSES
from ...model.wind import Wind
from ..airspace.layout import Airspace
from ..airspace.paths import Path
from ..scans.scan import Scan
from .dock_router import CLOSED_OFF, DockRouter, Work
from .paper import algorithm_5
from .pass_tour import PassTour
from .problem import RoutingProblem

_ON_PATH_M = 0.1


class ScanRouter(DockRouter):
    """A turbine's scan is planned once for each pose, and priced again for each wind."""

    def __init__(self, site: Site, dock_id: str, airspace: Airspace) -> None:
        super().__init__(site, dock_id, airspace)
        self._airspace = airspace
        self.scan = lru_cache(maxsize=2 * len(self.stops))(self._scan)

    def _scan(self, turbine: str, pose: RotorPose) -> Scan:
        assert self._paths is not None
        return Scan(self._site, turbine, pose, self._paths.gate(self._site.farm.index[turbine]))

    @cached_property
    def _gate_hops(self) -> dict[tuple[str | None, str | None], Path]:
        assert self._paths is not None
        nodes = [(None, None), *zip(self.stops, self._group, strict=True)]
        hops = {(a, b): self._paths.gate_hop(i, j) for a, i in nodes for b, j in nodes if a != b}
        return {pair: path for pair, path in hops.items() if path is not None}

    @cached_property
    def _order(self) -> list[str]:
        """The shortest tour of the turbines. It is the same in any wind, so it can be foretold."""
        xy = self._xy[[self._home, *self._group]]
        metres = np.linalg.norm(xy[:, None] - xy, axis=2)
        tour = algorithm_5(RoutingProblem(metres, metres, metres, math.inf, math.inf, 0))
        return [self.stops[k - 1] for k in tour]

    def _plan(
        self, wind: Wind, work: Work, rotors: Rotors, method: str, usable_wh: float, seed: int
    ) -> Routes:
        # A turbine that is part done goes first, so that it can be released.
        order = sorted((t for t in self._order if t in work), key=lambda t: work[t] >= {*PASSES})
        scans = [
            self.scan(name, rotors[name])
            for name in order
            if name in rotors and (None, name) in self._gate_hops
        ]
        visits = [(scan, run) for scan in scans for run in scan.runs(work[scan.turbine])]
        budget_wh = -1.0 if self._stormy(wind) else usable_wh
        tour = PassTour(visits, self._gate_hops, self._config, self.local(wind), budget_wh)
        sorties = []
        for waypoints, worst_wh in tour.greedy() if method == "paper" else tour.quickest():
            names = tuple(dict.fromkeys(point.photo for point in waypoints if point.photo))
            poses = self._relied_on(names, rotors)
            sorties.append(Sortie(self.dock.id, names, waypoints, wind, worst_wh, poses))

        reasons = {
            name: "its rotor is not known to be parked and feathered"
            for name in work
            if name not in rotors
        }
        reasons |= dict.fromkeys(self.closed_off.intersection(work), CLOSED_OFF)
        for scan in scans:
            if not scan.runs(work[scan.turbine]):
                reasons[scan.turbine] = "no pass that it needs can be flown in this pose"
        waiting = tuple(name for name in work if name in reasons or name in tour.out_of_reach)
        return Routes(wind, tuple(sorties), waiting, method, reasons)

    def _coverage(self, routes: Routes, work: Work, rotors: Rotors) -> Mapping[str, Coverage]:
        points = [point for sortie in routes.sorties for point in sortie.waypoints]
        return {
            name: self.scan(name, rotors[name]).coverage(
                passes, [point for point in points if point.photo == name]
            )
            for name, passes in work.items()
            if name in rotors and rotors[name].feathered and (None, name) in self._gate_hops
        }

    def _way_home(
        self, here: Path, rotors: Rotors, moving: Collection[str]
    ) -> tuple[Path | None, tuple[str, ...]]:
        assert self._paths is not None
        near = tuple(name for name in self.stops if any(self._in_ring(name, p) for p in here))
        inside = next((name for name in near if self._in_ring(name, here[-1])), None)
        if inside is None or inside not in rotors:
            return self._paths.home_from(here, self._group), near
        scan = self.scan(inside, rotors[inside])
        landing = self._paths.along_lane(here)
        on_lane = self._paths.along_lane(here, _ON_PATH_M) is not None
        if landing and (on_lane or scan.clears_blades(landing[len(here) - 1 :])):
            return landing, near
        if inside in moving:
            out = scan.escape(here[-1])
            return out and self._paths.home_from([*here, out], self._group), near
        if (to_gate := scan.to_gate(here[-1])) is None:
            return landing, near
        if len(here) == 1:
            # Else PX4, started from Hold, would climb on the spot to the height of the first stop.
            here = [*here, here[0]._replace(leg=Leg.VERTICAL, hold_s=CORNER_HOLD_S)]
        if (inside, None) not in self._gate_hops:  # An area has been closed since it came.
            return self._paths.home_from([*here, *to_gate], self._group), near
        return [*here, *to_gate, *self._gate_hops[inside, None][1:]], near

    def _in_ring(self, turbine: str, point: Waypoint) -> bool:
        i = self._site.farm.index[turbine]
        from_tower = math.dist(point[:2], self._airspace.axes[i])
        return bool(from_tower < self._airspace.ring_m[i] - _ON_PATH_M)
