"""Routing past the exact limit: PyVRP, or a local search where it is not installed."""

from __future__ import annotations

import importlib.util
import itertools
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .exact import solve_exactly
from .paper import algorithm_5, algorithm_6
from .problem import RoutingProblem, Tour, total

_ITERATIONS_PER_STOP = 70
_MOST_SECONDS = 4.0
_REGROUP_LIMIT = 10
_BATTERY_UNITS = 100_000


def solve_large(problem: RoutingProblem, seed: int = 0) -> list[Tour]:
    """The best of several answers that pass our own cost model, Algorithms 5 and 6 among them."""
    tour = algorithm_5(problem)
    answers = [algorithm_6(problem, tour), _split(problem, tour), _split(problem, tour[::-1])]
    start = min(answers, key=problem.cost)
    if importlib.util.find_spec("pyvrp") is None:
        return _regroup(problem, start)
    from pyvrp.stop import MaxIterations, MaxRuntime, MultipleCriteria

    limits: list[Any] = [
        MaxIterations(_ITERATIONS_PER_STOP * problem.size),
        MaxRuntime(_MOST_SECONDS),
    ]
    found = run_pyvrp(problem, MultipleCriteria(limits), seed)
    return min([found, start], key=problem.cost) if problem.solved_by(found) else start


def run_pyvrp(problem: RoutingProblem, stop: Any, seed: int) -> list[Tour]:
    """PyVRP's distance is our time, its duration our battery, and its load our mission items."""
    import pyvrp

    def whole(matrix: np.ndarray, most: int) -> Any:
        scaled = np.minimum(np.ceil(matrix), most).astype(np.int64)
        np.fill_diagonal(scaled, 0)
        return scaled

    # A load belongs to a stop, not to a hop, so each stop is charged for its longest way in.
    items = np.where(np.isfinite(problem.items), problem.items, 0).max(axis=0).astype(int).tolist()
    room = max(int(min(problem.max_items, 1e9)) - items[0], *items[1:])
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in items],
        clients=[pyvrp.Client(k, delivery=[items[k]]) for k in range(1, len(items))],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(
                problem.size,
                capacity=[room],
                fixed_cost=round(problem.change_s * 100),
                shift_duration=_BATTERY_UNITS,
            )
        ],
        distance_matrices=[whole(problem.seconds * 100, 10**8)],
        duration_matrices=[whole(problem.battery_use / problem.battery * _BATTERY_UNITS, 10**6)],
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
        best = pyvrp.solve(data, stop, seed=seed, collect_stats=False).best
    return [tuple(a.idx + 1 for a in route if a.is_client()) for route in best.routes()]


def _split(problem: RoutingProblem, tour: Tour) -> list[Tour]:
    """The best way to cut a tour into sorties, keeping its order."""
    best: list[tuple[float, list[Tour]]] = [(0.0, [])]
    for end in range(1, len(tour) + 1):
        options = []
        for start in reversed(range(end)):
            if not problem.fits(sortie := tour[start:end]):
                break
            cost = best[start][0] + total(problem.seconds, sortie) + problem.change_s
            options.append((cost, [*best[start][1], sortie]))
        best.append(min(options))
    return best[-1][1]


def _regroup(problem: RoutingProblem, tours: Sequence[Tour]) -> list[Tour]:
    """Solve two sorties at a time exactly, until no pair gains."""
    current, tried = list(tours), set()
    while True:
        for pair in itertools.combinations(current, 2):
            stops = sorted(pair[0] + pair[1])
            if pair in tried or len(stops) > _REGROUP_LIMIT:
                continue
            tried.add(pair)
            solved = solve_exactly(problem.only(stops))
            better = [tuple(stops[k - 1] for k in tour) for tour in solved]
            if problem.cost(better) < problem.cost(pair) - 1e-6:
                current = [tour for tour in current if tour not in pair] + better
                break
        else:
            return current
