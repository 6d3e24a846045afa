"""A few neighbouring groups with a dense table of distances, to be regrouped among themselves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...model.geo import Array
from .problem import PlacementProblem, is_dock
from .radio import as_bits, bits_of

_OUT_OF_RANGE_M = 1e9
_MOST_CELLS = 1_000_000
_MOST_SEATS = 4_000_000


def seat_all(problem: PlacementProblem, docks: np.ndarray) -> np.ndarray:
    """The most compact solution with the marked docks, which must be able to serve everyone."""
    sites = np.flatnonzero(docks)
    group_of = _seats(_costs(problem, sites, np.arange(problem.size)), sites, problem.cap, np.inf)
    return sites[group_of]


def _costs(problem: PlacementProblem, sites: np.ndarray, turbines: np.ndarray) -> Array:
    out_of_range = ~problem.in_range(sites, turbines)
    return problem.metres(sites[:, None], turbines) + out_of_range * _OUT_OF_RANGE_M


def _seats(cost: Array, docks: np.ndarray, cap: int, most_cells: float) -> np.ndarray | None:
    """Each column's row, at the least cost. Row k is the dock on the turbine `docks[k]`."""
    group_of = cost.argmin(axis=0)
    if np.bincount(group_of).max() > cap:
        if cost.size * cap > most_cells:
            return None
        guests = np.ones(cost.shape[1], bool)
        guests[docks] = False
        seats = linear_sum_assignment(np.repeat(cost[:, guests].T, cap - 1, axis=1))[1]
        group_of[guests] = seats // (cap - 1)
    return group_of


class Grouping(NamedTuple):
    """In a window's own numbering: the docks, and each turbine's place in `docks`."""

    metres: float
    docks: np.ndarray
    group_of: np.ndarray


class Window:
    """Turbines are renumbered: the present docks first, then other sites, then the rest."""

    def __init__(
        self,
        problem: PlacementProblem,
        dock_of: np.ndarray,
        docks: np.ndarray,
        random: np.random.Generator,
    ) -> None:
        self._problem, self._random = problem, random
        number = np.full(problem.size, -1)
        number[docks] = np.arange(len(docks))
        others = random.permutation(np.flatnonzero((number[dock_of] >= 0) & ~is_dock(dock_of)))
        others = others[np.argsort(~problem.may_dock[others], kind="stable")]
        self.turbines = np.concatenate([docks, others])
        room = max(_MOST_CELLS // len(self.turbines), 2 * len(docks))
        sites = self.turbines[: min(int(problem.may_dock[self.turbines].sum()), room)]
        self._sites, self._fixed = sites, problem.fixed[docks]
        self._cost = _costs(problem, sites, self.turbines)
        self._columns = np.arange(len(self.turbines))
        self._docks_outside = as_bits(is_dock(dock_of) & (number < 0))
        self._start = self._priced(np.arange(len(docks)), number[dock_of[self.turbines]])

    def write(self, grouping: Grouping, dock_of: np.ndarray) -> None:
        dock_of[self.turbines] = self.turbines[grouping.docks[grouping.group_of]]

    def settled(self) -> Grouping:
        """The present docks, reassigned and recentred until nothing moves."""
        return self._descend(self._assign(self._start.docks) or self._start)

    def kick(self, grouping: Grouping) -> Grouping | None:
        """Move one dock to a random site, and settle from there."""
        docks = grouping.docks.copy()
        group, site = (int(self._random.integers(n)) for n in (len(docks), len(self._sites)))
        if self._fixed[group] or site in docks or self._faults(docks, group, np.array([site]))[0]:
            return None
        docks[group] = site
        moved = self._assign(docks)
        return moved and self._descend(moved)

    def _assign(self, docks: np.ndarray) -> Grouping | None:
        """The best seats at these docks, or None if that is too large to work out."""
        if (group_of := _seats(self._cost[docks], docks, self._problem.cap, _MOST_SEATS)) is None:
            return None
        return self._priced(docks, group_of)

    def _descend(self, grouping: Grouping) -> Grouping:
        while (docks := self._recentred(grouping)) is not None:
            grouping = self._assign(docks) or self._priced(docks, grouping.group_of)
        return grouping

    def _priced(self, docks: np.ndarray, group_of: np.ndarray) -> Grouping:
        return Grouping(float(self._cost[docks[group_of], self._columns].sum()), docks, group_of)

    def _recentred(self, grouping: Grouping) -> np.ndarray | None:
        docks, home = grouping.docks, grouping.group_of[: len(self._sites)]
        total = (self._cost * (home[:, None] == grouping.group_of)).sum(axis=1)
        better = np.flatnonzero((total < total[docks][home] - 1e-3) & ~self._fixed[home])
        better = better[np.argsort(total[better], kind="stable")]
        moved = docks.copy()
        for group in sorted(set(home[better].tolist())):
            sites = better[home[better] == group]
            sites = sites[self._faults(moved, group, sites) == 0]
            if len(sites):
                moved[group] = sites[0]
        return moved if (moved != docks).any() else None

    def _faults(self, docks: np.ndarray, group: int, sites: np.ndarray) -> np.ndarray:
        """For each site, the breaches of the radio rule if that group's dock stood there."""
        radio = self._problem.radio
        if radio.rule == "off":
            return np.zeros(len(sites), int)
        rest = bits_of(self.turbines[np.delete(docks, group)].tolist())
        return radio.faults_with(self._docks_outside | rest, self.turbines[sites])
