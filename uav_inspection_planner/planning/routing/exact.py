"""The best split and order together, proven, for a small dock."""

from __future__ import annotations

import heapq
from functools import lru_cache

import numpy as np

from ...model.geo import Array
from .held_karp import closed, held_karp
from .problem import RoutingProblem, Tour, total

EXACT_LIMIT = 12


def solve_exactly(problem: RoutingProblem) -> list[Tour]:
    """Every stop must fit a sortie by itself.

    Each subset is priced at its quickest order, and the best partition is found. The quickest
    order may not fit the battery when a slower one does, so each chosen subset is then priced
    truly, and the partition is repeated until no price changes.
    """
    matrices = problem.seconds, problem.battery_use, problem.items
    tables = [held_karp(matrix) for matrix in matrices]
    price, battery_use, items = (closed(t, m) for t, m in zip(tables, matrices, strict=True))
    price[(battery_use > problem.battery + 1e-9) | (items > problem.max_items)] = np.inf
    orders: dict[int, Tour | None] = {}
    while True:
        chosen = _best_partition(price + problem.change_s, problem.size)
        settled = True
        for subset in chosen:
            if subset not in orders:
                order = orders[subset] = _quickest_that_fits(problem, tables, subset)
                true_price = np.inf if order is None else total(problem.seconds, order)
                settled &= bool(true_price <= price[subset] + 1e-9)
                price[subset] = true_price
        if settled:
            return [order for subset in chosen if (order := orders[subset])]


def _quickest_that_fits(problem: RoutingProblem, tables: list[Array], subset: int) -> Tour | None:
    """Best-first search from the last stop backward. The tables bound what is still to come."""
    seconds, battery_use, items = tables
    queue: list[tuple[float, int, Tour, float, float, float]] = [(0.0, subset, (), 0.0, 0.0, 0.0)]
    while queue:
        _, left, tail, tail_s, tail_use, tail_items = heapq.heappop(queue)
        if not left and problem.fits(tail):
            return tail
        following = tail[0] if tail else 0
        for k in range(problem.size):
            if left >> k & 1:
                hop = k + 1, following
                spent = tail_use + problem.battery_use[hop], tail_items + problem.items[hop]
                if (
                    battery_use[left, k] + spent[0] <= problem.battery + 1e-9
                    and items[left, k] + spent[1] <= problem.max_items
                ):
                    flown = tail_s + problem.seconds[hop]
                    bound = round(seconds[left, k] + flown, 9)
                    heapq.heappush(queue, (bound, left ^ (1 << k), (k + 1, *tail), flown, *spent))
    return None


@lru_cache(maxsize=16)
def _parts(size: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """For sets of 1, 2, ... stops: the sets, and a row of each one's parts that hold its lowest."""
    members = (np.arange(1 << size)[:, None] >> np.arange(size)) & 1
    counts = members.sum(axis=1)
    layers = []
    for count in range(1, size + 1):
        sets = np.flatnonzero(counts == count)
        bits = 1 << np.nonzero(members[sets])[1].reshape(len(sets), count)
        picks = (np.arange(1, 1 << count, 2)[:, None] >> np.arange(count)) & 1
        layers.append((sets, bits @ picks.T))
    return layers


def _best_partition(price: Array, size: int) -> list[int]:
    best, first = np.zeros(1 << size), np.zeros(1 << size, int)
    for sets, parts in _parts(size):
        options = price[parts] + best[sets[:, None] ^ parts]
        pick = np.arange(len(sets)), options.argmin(axis=1)
        best[sets], first[sets] = options[pick], parts[pick]
    chosen, left = [], (1 << size) - 1
    while left:
        chosen.append(int(first[left]))
        left ^= chosen[-1]
    return chosen
