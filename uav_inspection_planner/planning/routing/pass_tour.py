"""Cutting a tour of passes into sorties, within the battery and the mission's size."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...model.config import Config
from ...model.sortie import Waypoint, item_count
from ...model.wind import Wind
from ..airspace.paths import Path
from ..costs import PathCosts
from ..scans.scan import Run, Scan

Visit = tuple[Scan, Run]
GateHops = Mapping[tuple[str | None, str | None], Path]
"""The paths between the deck (None) and the turbines' rings."""

Flight = tuple[tuple[Waypoint, ...], float]
"""A sortie's waypoints, and its worst energy."""

_SPLIT_S = 60.0
"""What it is worth in flight time to finish a turbine, which stays stopped between sorties."""

_OUT, _ON, _PASS, _BACK = range(4)


class PassTour:
    """Each pass has four paths: to it from the deck, to it from the pass before, itself, and home.

    Passes that fit no sortie even alone are left out, and their turbines are `out_of_reach`.
    """

    def __init__(
        self, visits: Sequence[Visit], hops: GateHops, config: Config, wind: Wind, usable_wh: float
    ) -> None:
        self._hops, self._config, self._wind, self._usable_wh = hops, config, wind, usable_wh
        self._price(visits)
        fits = [next(self._sorties_from(k), None) is not None for k in range(len(visits))]
        self.out_of_reach = {v[0].turbine for v, fit in zip(visits, fits, strict=True) if not fit}
        if self.out_of_reach:
            self._price([visit for visit, fit in zip(visits, fits, strict=True) if fit])

    def quickest(self) -> list[Flight]:
        """The cuts that take least time, battery changes included."""
        count, change_s = len(self._turbines), self._config.battery.change_min * 60
        best, ends = [0.0] * (count + 1), [count] * count
        for first in reversed(range(count)):
            resumed = first > 0 and self._turbines[first - 1] == self._turbines[first]
            seconds, ends[first] = min((s + best[end], end) for end, s in self._sorties_from(first))
            best[first] = seconds + change_s + _SPLIT_S * resumed
        return self._flights(ends)

    def greedy(self) -> list[Flight]:
        """As Algorithm 6: turn for home when the next pass and the way back would not fit."""
        ends = []
        for first in range(len(self._turbines)):
            fitting = enumerate(self._sorties_from(first), first + 1)
            ends.append(max(end for unbroken, (end, _) in fitting if end == unbroken))
        return self._flights(ends)

    def _flights(self, ends: Sequence[int]) -> list[Flight]:
        flights, first = [], 0
        while first < len(ends):
            numbers = [4 * k + part for k in range(first, ends[first]) for part in (_ON, _PASS)]
            numbers[0], first = 4 * first + _OUT, ends[first]
            flights.append(self._costs.chain([*numbers, 4 * (first - 1) + _BACK], self._legs))
        return flights

    def _sorties_from(self, first: int) -> Iterator[tuple[int, float]]:
        """For each sortie that starts with this pass and fits: the pass after it, and its time."""
        limits = self._usable_wh, self._config.vehicle.max_mission_items
        steps = self._totals[first:, _PASS] + self._totals[first:, _ON]
        steps[0] = self._totals[first, _PASS] + self._totals[first, _OUT]
        whole = steps.cumsum(axis=0) + self._totals[first:, _BACK]
        fits = (whole[:, 1:] <= limits).all(axis=1)
        for k in np.flatnonzero(fits).tolist() if fits[0] else ():
            yield first + k + 1, float(whole[k, 0])

    def _price(self, visits: Sequence[Visit]) -> None:
        self._turbines = [scan.turbine for scan, _ in visits]
        parts = [
            (path, visit[1].path)
            for before, visit in zip([None, *visits], visits, strict=False)
            for path in (
                self._between(None, visit),
                self._between(before, visit),
                visit[1].path,
                self._between(visit, None),
            )
        ]
        # A closed way keeps its place in the list, at an infinite price.
        paths = [path or stand_in for path, stand_in in parts]
        self._costs = PathCosts(paths, self._config)
        self._legs = self._costs.in_wind(self._wind)
        spent = (self._costs.totals(each) for each in (self._legs.seconds, self._legs.worst_wh))
        totals = np.column_stack([*spent, [item_count(path) for path in paths]])
        totals[[path is None for path, _ in parts]] = np.inf
        self._totals = totals.reshape(-1, 4, 3)

    def _between(self, start: Visit | None, goal: Visit | None) -> Path | None:
        if start and goal and start[0] is goal[0]:
            return start[0].link(start[1], goal[1])
        hop = self._hops.get(
            (start[0].turbine if start else None, goal[0].turbine if goal else None)
        )
        if hop is None:
            return None
        leave = start[0].leave(start[1], hop[0]) if start else hop[:1]
        enter = goal[0].enter(hop[-1], goal[1]) if goal else hop[-1:]
        return None if leave is None or enter is None else [*leave, *hop[1:], *enter[1:]]
