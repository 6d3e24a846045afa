"""Local search for the least sum of distances with a set number of docks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .effort import Effort
from .problem import PlacementProblem, is_dock
from .window import Window

_WIDE_TURBINES = 300
_NARROW_TURBINES = 50
_FEWEST_GROUPS = 4
_KICKS = 25
_MOST_KICKED_TURBINES = 500
_MOST_PASSES = 9
_MOST_TURBINE_PASSES = 8000


def tidy(problem: PlacementProblem, dock_of: np.ndarray, effort: Effort) -> np.ndarray:
    """Reassign and recentre in wide windows, which carries spare seats to where they save most.

    It is quick, and gains so much that it runs even past the time limit.
    """
    dock_of = dock_of.copy()
    for window in _windows(problem, dock_of, _WIDE_TURBINES, effort):
        window.write(window.settled(), dock_of)
    return dock_of


def compact(problem: PlacementProblem, dock_of: np.ndarray, effort: Effort) -> np.ndarray:
    """Also try moving docks at random, in narrow windows."""
    dock_of = dock_of.copy()
    for _ in range(min(_MOST_PASSES, _MOST_TURBINE_PASSES // problem.size + 1)):
        for window in _windows(problem, dock_of, _NARROW_TURBINES, effort):
            best = window.settled()
            for _ in range(_KICKS if len(window.turbines) < _MOST_KICKED_TURBINES else 0):
                if effort.out_of_time():
                    return dock_of
                if (trial := window.kick(best)) and trial.metres < best.metres:
                    best = trial
            window.write(best, dock_of)
        if effort.out_of_time():
            break
        dock_of = tidy(problem, dock_of, effort)
    return dock_of


def _windows(
    problem: PlacementProblem, dock_of: np.ndarray, turbines: int, effort: Effort
) -> Iterator[Window]:
    """Windows at random, on `dock_of` as it changes, until every turbine has been in one."""
    seen = np.zeros(problem.size, bool)
    for centre in effort.random.permutation(problem.size).tolist():
        if not seen[centre]:
            docks = _docks_round(problem, dock_of, centre, turbines)
            window = Window(problem, dock_of, docks, effort.random)
            seen[window.turbines] = True
            yield window


def _docks_round(
    problem: PlacementProblem, dock_of: np.ndarray, centre: int, turbines: int
) -> np.ndarray:
    docks = np.flatnonzero(is_dock(dock_of))
    docks = docks[np.argsort(problem.metres(docks, dock_of[centre]), kind="stable")]
    served = np.bincount(dock_of)[docks].cumsum()
    return docks[: max(int(np.searchsorted(served, turbines)) + 1, _FEWEST_GROUPS)]
