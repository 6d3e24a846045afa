"""The radio rule's cases: one dock with no link, or several within one region of linked sites."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ...model.config import PlacementConfig
from ...model.errors import InfeasibleError
from ...model.geo import Array
from .construction import complete
from .effort import Effort
from .groups import Unservable
from .problem import PlacementProblem
from .radio import Radio, as_bits, each_bit
from .reach import Reach
from .refusals import Refusals
from .search import Search


class Cases:
    """`fixed` marks the turbines that must hold a dock."""

    def __init__(
        self, xy: Array, settings: PlacementConfig, reach: Reach, fixed: np.ndarray, effort: Effort
    ) -> None:
        self._xy, self._reach, self._fixed, self._effort = xy, reach, fixed, effort
        self._cap = min(settings.max_turbines or len(xy), len(xy))
        self._radio = Radio(xy, settings.radio, settings.radio_range_m)
        self._sites = as_bits(reach.may_dock)

    def solve(self, method: str, refusals: Refusals) -> tuple[np.ndarray, int]:
        """Each turbine's dock, and a lower bound on the number of docks."""
        if (barred := self._fixed & ~self._reach.may_dock).any():
            raise refusals.cannot_hold(np.flatnonzero(barred))
        alone = self._one_dock()
        if alone is not None and method == "optimal":
            return alone, 1
        least = 2 if alone is None and self._reach.complete else 1
        if found := self._several_docks(method, least):
            return found[0], found[1] if alone is None else 1
        if alone is None:
            raise self._refusal(refusals)
        return alone, 1

    def _pose(self, sites: int) -> PlacementProblem:
        docks, turbines = self._reach.pairs()
        keep = self._radio.marks(sites)[docks] & ((docks == turbines) | (self._cap > 1))
        return PlacementProblem(
            self._xy, docks[keep], turbines[keep], self._cap, self._fixed, self._radio
        )

    def _one_dock(self) -> np.ndarray | None:
        """The most compact solution with a single dock, if there is one."""
        size, fixed = len(self._xy), self._fixed
        if size > self._cap or fixed.sum() > 1:
            return None
        problem, everyone = self._pose(self._sites), np.arange(size)
        sites = np.flatnonzero((problem.degree == size) & (fixed == fixed.any())).tolist()
        for site in sorted(sites, key=lambda site: problem.metres(site, everyone).sum()):
            if not len(self._reach.confirm(dock_of := np.full(size, site), self._effort)):
                return dock_of
        return None

    def _several_docks(self, method: str, least: int) -> tuple[np.ndarray, int] | None:
        """The best solution of any region, and the least of their bounds."""
        least = max(least, math.ceil(len(self._xy) / self._cap))
        solutions: list[np.ndarray] = []
        bounds = []
        for sites in self._radio.regions(self._sites):
            if sites.bit_count() < max(least, 2) or as_bits(self._fixed) & ~sites:
                continue
            if solutions and self._effort.out_of_time():
                bounds.append(least)
                break
            try:
                search = Search(partial(self._pose, sites), self._reach, self._effort, least)
                solutions.append(search.optimal() if method == "optimal" else search.paper())
            except Unservable:
                continue
            bounds.append(search.bound)
        return (min(solutions, key=search.problem.score), min(bounds)) if solutions else None

    def _refusal(self, refusals: Refusals) -> InfeasibleError:
        """Name the range or the cap if they alone rule out every site, and else the radio."""
        try:
            while True:
                problem = self._pose(self._sites).without_radio
                if not len(self._reach.confirm(complete(problem), self._effort)):
                    break
        except Unservable as stuck:
            return refusals.unservable(problem, stuck)
        fixed = as_bits(self._fixed)
        sites = max(self._radio.regions(self._sites), key=lambda bits: (bits & fixed).bit_count())
        if fixed & ~sites:
            return refusals.no_link(sorted(each_bit(fixed & ~sites)))
        linked = self._pose(sites).without_radio
        if beyond := [turbine for turbine, docks in enumerate(linked.servers) if not len(docks)]:
            return refusals.no_link(beyond)
        try:
            complete(linked)
        except Unservable as stuck:
            return refusals.no_link(stuck.turbines)
        return refusals.no_link(np.flatnonzero(~linked.may_dock))
