"""The published routing: Algorithms 5 and 6."""

from __future__ import annotations

import numpy as np

from ...model.geo import Array
from .held_karp import held_karp
from .problem import RoutingProblem, Tour

_HELD_KARP_LIMIT = 15
_CLOSED_S = 1e6
"""Stands for a hop that cannot be flown, so that a tour always exists. Algorithm 6 cuts it."""


def solve_as_published(problem: RoutingProblem) -> list[Tour]:
    return algorithm_6(problem, algorithm_5(problem))


def algorithm_5(problem: RoutingProblem) -> Tour:
    """The quickest single tour, whatever the battery.

    Held-Karp, as published, is out of reach for a large dock: see `long_tour` for those.
    """
    seconds: Array = np.minimum(problem.seconds, _CLOSED_S)
    if problem.size > _HELD_KARP_LIMIT:
        from .long_tour import long_tour

        return long_tour(seconds)
    table, left = held_karp(seconds), (1 << problem.size) - 1
    tour: list[int] = []
    while left:
        last = int((table[left] + seconds[1:, tour[-1] if tour else 0]).argmin())
        tour.append(last + 1)
        left ^= 1 << last
    return tuple(reversed(tour))


def algorithm_6(problem: RoutingProblem, tour: Tour) -> list[Tour]:
    """Walk the tour, and turn for home whenever the next stop and the way back would not fit.

    The paper never tests the new sortie itself. Here the caller has already set aside, as waiting,
    every stop that does not fit alone.
    """
    sorties: list[Tour] = []
    for stop in tour:
        if sorties and problem.fits((*sorties[-1], stop)):
            sorties[-1] += (stop,)
        else:
            sorties.append((stop,))
    return sorties
