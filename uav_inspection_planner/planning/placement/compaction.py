"""Local search for the least sum of distances with a set number of docks."""

from __future__ import annotations

import numpy as np

from .effort import Effort
from .problem import Problem, is_dock
from .window import Window

_WIDE_TURBINES = 300
_NARROW_TURBINES = 50
_FEWEST_GROUPS = 4
_KICKS = 25
_MOST_WORK = 3e8


def tidy(problem: Problem, dock_of: np.ndarray, effort: Effort) -> np.ndarray:
    """Reassign and recentre in wide windows, which carries spare seats to where they save most."""
    return _sweep(problem, dock_of, _WIDE_TURBINES, 0, 2, effort)


def compact(problem: Problem, dock_of: np.ndarray, effort: Effort) -> np.ndarray:
    """Also try moving docks at random, in narrow windows."""
    rounds = 3 if problem.size < 3000 else 1
    for _ in range(rounds):
        dock_of = _sweep(problem, dock_of, _NARROW_TURBINES, _KICKS, 3, effort)
        dock_of = tidy(problem, dock_of, effort)
    return dock_of


def _sweep(
    problem: Problem, dock_of: np.ndarray, turbines: int, kicks: int, visits: int, effort: Effort
) -> np.ndarray:
    """Open windows at random until each turbine has been in `visits` of them."""
    dock_of, seen = dock_of.copy(), np.zeros(problem.size, int)
    for centre in effort.random.permutation(problem.size).tolist():
        if seen[centre] >= visits:
            continue
        if effort.out_of_time():
            break
        docks = _docks_round(problem, dock_of, centre, turbines)
        window = Window(problem, dock_of, docks, effort.random)
        best = window.descend(window.assign(window.start.docks) or window.start)
        for _ in range(kicks if len(window.turbines) < 500 else 0):
            trial = window.kick(best)
            if trial and trial.metres < best.metres:
                best = trial
        window.write(best, dock_of)
        seen[window.turbines] += 1 if kicks or len(window.turbines) < problem.size else visits
    return dock_of


def _docks_round(problem: Problem, dock_of: np.ndarray, centre: int, turbines: int) -> np.ndarray:
    docks = np.flatnonzero(is_dock(dock_of))
    docks = docks[np.argsort(problem.metres(docks, centre), kind="stable")]
    served = np.bincount(dock_of)[docks].cumsum()
    return docks[: max(int(np.searchsorted(served, turbines)) + 1, _FEWEST_GROUPS)]
