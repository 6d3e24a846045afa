"""Placement as a mixed-integer program, for HiGHS."""

from __future__ import annotations

import threading
from concurrent.futures import Future
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from .bounds import round_up
from .effort import Effort
from .problem import PlacementProblem, count_docks
from .radio import as_bits, each_bit
from .window import seat_all

_MOST_TURBINES = {True: 500, False: 2500}
_MOST_PAIRS = {True: 40_000, False: 600_000}
"""By whether the cap binds. Past these HiGHS seldom gains anything, and overruns its time limit."""

_COMPACT_TURBINES = 40
_COMPACT_NODES = 200
_COMPACT_PAIRS = 2500
"""Over all rounds. Keeping one network can take many, and only the smallest farms get them."""
_TIME_LIMIT, _INFEASIBLE = 1, 2


def within_reach(problem: PlacementProblem) -> bool:
    capped = problem.capped
    return problem.size <= _MOST_TURBINES[capped] and len(problem.docks) <= _MOST_PAIRS[capped]


def fewest_docks(
    problem: PlacementProblem, bound: int, known_docks: int, effort: Effort
) -> tuple[np.ndarray | None, int]:
    """A solution with fewer than `known_docks`, if one is found, and the new lower bound."""
    program = _Program(problem, seats=problem.capped)
    cost = np.zeros(program.width)
    cost[: problem.size] = 1
    while not effort.out_of_time():
        result = program.solve(cost, bound, known_docks - 1, effort)
        if result.status == _INFEASIBLE:
            return None, known_docks
        if np.isfinite(proven := result.get("mip_dual_bound") or np.nan):
            bound = max(bound, min(round_up(proven), known_docks))
        if result.x is not None and not program.forbid_split(result.x):
            return seat_all(problem, program.docks_in(result.x)), bound
        if not result.success:
            break
    return None, bound


def most_compact(problem: PlacementProblem, dock_of: np.ndarray, effort: Effort) -> np.ndarray:
    """On a small farm, a short search for the least sum of distances with this many docks."""
    count = count_docks(dock_of)
    if problem.size > _COMPACT_TURBINES or count == problem.size:
        return dock_of
    program = _Program(problem, seats=True)
    cost = np.concatenate([np.zeros(problem.size), problem.metres(*program.pairs)])
    for _ in range(_COMPACT_PAIRS // problem.size**2):
        if effort.out_of_time():
            break
        result = program.solve(cost, count, count, effort, node_limit=_COMPACT_NODES)
        if result.x is None:
            break
        if not program.forbid_split(result.x):
            return min(dock_of, seat_all(problem, program.docks_in(result.x)), key=problem.score)
    return dock_of


def _interruptible_milp(**program: Any) -> Any:
    """HiGHS does not look for Ctrl-C, so it runs in a thread that the caller can leave behind."""
    result: Future[Any] = Future()

    def run() -> None:
        try:
            result.set_result(milp(**program))
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return result.result()


class _Program:
    """A 0-1 variable for each turbine's dock and, with `seats`, a share for each other pair.

    Shares need not be whole: with the docks chosen, they form a transport problem.
    """

    def __init__(self, problem: PlacementProblem, *, seats: bool) -> None:
        self._problem = problem
        guests = (problem.docks != problem.turbines) & seats
        self.pairs = problem.docks[guests], problem.turbines[guests]
        self.width = problem.size + int(guests.sum())
        self._rows: list[LinearConstraint] = []
        if seats:
            self._add_seats()
        else:
            self._at_least(problem.matrix.T, 1)
        if problem.radio.rule != "off":
            self._add_neighbours()

    def solve(
        self,
        cost: np.ndarray,
        fewest: int,
        most: int,
        effort: Effort,
        **options: float,
    ) -> Any:
        problem = self._problem
        whole = np.arange(self.width) < problem.size
        low, high = np.zeros(self.width), np.ones(self.width)
        low[whole], high[whole] = problem.fixed, problem.may_dock
        result = _interruptible_milp(
            c=cost,
            integrality=whole,
            bounds=Bounds(low, high),
            constraints=[
                *self._rows,
                LinearConstraint(sparse.csr_matrix(whole, dtype=float), fewest, most),
            ],
            options={
                "time_limit": max(effort.seconds_left, 1e-3),
                "mip_rel_gap": 1e-6,
                **options,
            },
        )
        effort.cut_short |= result.status == _TIME_LIMIT
        return result

    def docks_in(self, values: np.ndarray) -> np.ndarray:
        return values[: self._problem.size] > 0.5

    def forbid_split(self, values: np.ndarray) -> bool:
        """If these docks form several networks where one is needed, add rows against that."""
        radio, docks = self._problem.radio, as_bits(self.docks_in(values))
        if not radio.cut_off(docks):
            return False
        sites = as_bits(self._problem.may_dock)
        for network in radio.networks(docks):
            inside = network.docks
            for layer in radio.layers(inside, sites):
                inside |= layer
                for beyond in radio.networks(sites ^ inside):
                    crossing = layer & beyond.heard
                    if beyond.docks & docks and not crossing & docks:
                        self._add_crossing(
                            sites ^ crossing ^ beyond.docks, crossing, beyond.docks, docks
                        )
        return True

    def _add_crossing(self, inside: int, layer: int, outside: int, docks: int) -> None:
        """No link passes from `inside` to `outside`, so docks on both sides need one in `layer`."""
        radio = self._problem.radio
        row, needed = radio.marks(layer).astype(float), 1
        for side, other in ((inside, outside), (outside, inside)):
            if not self._must_use(radio.marks(other)):
                row[next(each_bit(side & docks))] -= 1
                needed -= 1
        self._at_least(sparse.csr_matrix(row), needed)

    def _must_use(self, other: np.ndarray) -> bool:
        """Whether docks on the `other` sites alone are not enough."""
        problem = self._problem
        served = other.astype(int) @ problem.matrix
        seats = np.minimum(problem.degree[other], problem.cap).sum()
        return bool((problem.fixed & ~other).any() or not served.all() or seats < problem.size)

    def _add_seats(self) -> None:
        size, shares = self._problem.size, len(self.pairs[0])
        at_dock, for_turbine = (
            sparse.csr_matrix((np.ones(shares), (side, np.arange(shares))), (size, shares))
            for side in self.pairs
        )
        own = sparse.identity(size)
        self._rows.append(LinearConstraint(sparse.hstack([own, for_turbine]), 1, 1))
        self._at_least(sparse.hstack([at_dock.T, -sparse.identity(shares)]), 0)
        if self._problem.capped:
            self._at_least(sparse.hstack([own * (self._problem.cap - 1), -at_dock]), 0)

    def _add_neighbours(self) -> None:
        radio, size = self._problem.radio, self._problem.size
        near = sparse.csr_matrix([radio.marks(radio.near(i)) for i in range(size)], dtype=float)
        self._at_least(near - sparse.identity(size), 0)

    def _at_least(self, rows: Any, low: float) -> None:
        """Rows may leave out the shares."""
        wide = sparse.csr_matrix(rows, dtype=float)
        wide.resize(wide.shape[0], self.width)
        self._rows.append(LinearConstraint(wide, low, np.inf))
