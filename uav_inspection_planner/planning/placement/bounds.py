"""Lower bounds on the number of docks that need no solver."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import KDTree

from ...model.geo import Array
from .effort import Effort
from .problem import PlacementProblem

_MOST_STEPS = 1500
_MOST_WORK = 1e9
_MOST_CELLS = 12_000_000
_PATIENCE = 40


def round_up(bound: float) -> int:
    """A whole number of docks, with floating-point error kept on the safe side."""
    return math.ceil(bound - 1e-5)


def counting_bound(problem: PlacementProblem) -> int:
    """Each fixed dock serves at most its cap, and so does each further dock."""
    most = np.minimum(problem.degree, problem.cap)
    left = max(problem.size - int(most[problem.fixed].sum()), 0)
    return int(problem.fixed.sum()) + math.ceil(left / max(int(most.max()), 1))


def spacing_bound(xy: Array, farthest_m: float) -> int:
    """Turbines more than twice the range apart cannot share a dock."""
    tree, free, count = KDTree(xy), np.ones(len(xy), bool), 0
    for turbine in np.argsort(xy[:, 0]).tolist():
        if free[turbine]:
            free[tree.query_ball_point(xy[turbine], 2 * farthest_m)] = False
            count += 1
    return count


def price_bound(problem: PlacementProblem, known_docks: int, effort: Effort) -> int:
    """The Lagrangian bound from putting a price on serving each turbine.

    Any prices give a valid bound. Subgradient steps raise it toward the linear relaxation's.
    """
    if problem.size * int(problem.degree.max()) > _MOST_CELLS:
        return 0
    relaxed = _Relaxation(problem)
    prices = np.full(problem.size, 1 / min(problem.cap, int(problem.degree.max())))
    best, slope = relaxed.value(prices)
    stride, idle = 0.1, 0
    for _ in range(min(_MOST_STEPS, int(_MOST_WORK / relaxed.cells))):
        direction = np.where((prices <= 0) & (slope < 0), 0, slope)
        norm = float(np.square(direction).sum())
        if round_up(best) >= known_docks or stride < 1e-4 or norm < 1e-12 or effort.out_of_time():
            break
        trial = np.maximum(prices + stride * (known_docks - best) / norm * direction, 0)
        value, trial_slope = relaxed.value(trial)
        slope += _blend(slope, trial_slope) * (trial_slope - slope)
        idle += 1
        if value > best:
            best, prices, stride, idle = value, trial, min(stride * 1.2, 2), 0
        elif idle % _PATIENCE == 0:
            stride *= 0.6
    return round_up(best)


def _blend(old: Array, new: Array) -> float:
    """The share of a new subgradient that makes the running mean shortest (the volume method)."""
    change = new - old
    ideal = -float((old * change).sum()) / max(float(np.square(change).sum()), 1e-12)
    return min(max(ideal, 0.005), 0.1)


class _Relaxation:
    """Each dock opens by itself if the dearest turbines that it could serve pay for it."""

    def __init__(self, problem: PlacementProblem) -> None:
        self._problem = problem
        self.cells = len(problem.docks)
        if problem.capped:
            self._others = np.full((problem.size, int(problem.degree.max())), problem.size)
            columns = np.arange(len(problem.docks)) - problem.matrix.indptr[problem.docks]
            own = problem.docks == problem.turbines
            self._others[problem.docks, columns] = np.where(own, problem.size, problem.turbines)
            self.cells = 4 * self._others.size
        else:
            self._matrix = problem.matrix.astype(float)

    def value(self, prices: Array) -> tuple[float, Array]:
        """The bound at these prices, and its subgradient."""
        problem, seats = self._problem, self._problem.cap - 1
        if problem.capped:
            offered = -np.append(prices, 0)[self._others]
            dearest = np.argpartition(offered, seats, axis=1)[:, :seats]
            income = prices - np.take_along_axis(offered, dearest, axis=1).sum(axis=1)
        else:
            income = self._matrix @ prices
        opened = problem.fixed | (problem.may_dock & (income > 1))
        if problem.capped:
            taken = np.take_along_axis(self._others[opened], dearest[opened], axis=1)
            served = np.bincount(taken.ravel(), minlength=problem.size + 1)[:-1] + opened
        else:
            served = opened @ self._matrix
        return float(prices.sum() + (1 - income[opened]).sum()), 1.0 - served
