"""One dock's routing problem, as matrices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.geo import Array

Tour = tuple[int, ...]
"""The stops of one sortie, numbered from 1. The dock, 0, is implied at both ends."""


@dataclass(frozen=True)
class RoutingProblem:
    """Row to column: the seconds, battery use and mission items of each hop."""

    seconds: Array
    battery_use: Array
    items: Array
    battery: float
    """The most battery_use in one sortie: Wh, or seconds under the paper profile."""
    max_items: float
    change_s: float

    @property
    def size(self) -> int:
        return len(self.seconds) - 1

    def only(self, stops: Sequence[int]) -> RoutingProblem:
        """The problem on some of the stops, renumbered in the order given."""
        keep = np.ix_([0, *stops], [0, *stops])
        matrices = self.seconds[keep], self.battery_use[keep], self.items[keep]
        return RoutingProblem(*matrices, self.battery, self.max_items, self.change_s)

    def fits(self, tour: Sequence[int]) -> bool:
        return (
            total(self.battery_use, tour) <= self.battery
            and total(self.items, tour) <= self.max_items
        )

    def cost(self, tours: Sequence[Tour]) -> float:
        """Flight time, plus the time of each battery change."""
        flying = sum(total(self.seconds, tour) for tour in tours)
        return flying + self.change_s * max(len(tours) - 1, 0)

    def solved_by(self, tours: Sequence[Tour]) -> bool:
        visits = sorted(stop for tour in tours for stop in tour)
        return visits == list(range(1, self.size + 1)) and all(map(self.fits, tours))


def total(matrix: Array, tour: Sequence[int]) -> float:
    return float(matrix[[0, *tour], [*tour, 0]].sum())
