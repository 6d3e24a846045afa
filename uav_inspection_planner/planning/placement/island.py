"""Turbines that share no possible dock with the rest. Radio aside, each is a problem by itself."""

from __future__ import annotations

import numpy as np

from . import exact
from .bounds import counting_bound, price_bound
from .effort import Effort
from .ejection import fewer_docks
from .problem import PlacementProblem


class Island:
    """Methods take the whole farm's `dock_of`, and improve this island's part of it in place."""

    problem: PlacementProblem

    def __init__(self, turbines: np.ndarray) -> None:
        self.turbines, self.bound = turbines, 1
        self._farm: PlacementProblem | None = None
        self._priced_pairs = 0
        self._stalled = (0, 0)
        """The docks and the patience of the last search that fell short of the bound."""

    def update(self, farm: PlacementProblem) -> None:
        """Take the farm's present pairs. They only ever shrink, so the bound still holds."""
        if farm is not self._farm:
            self._farm, self.problem = farm, farm.island(self.turbines)
            self.bound = max(self.bound, counting_bound(self.problem))

    def count(self, dock_of: np.ndarray) -> int:
        return int((dock_of[self.turbines] == self.turbines).sum())

    def search(self, dock_of: np.ndarray, patience: int, effort: Effort) -> None:
        if self.count(dock_of) <= self._stalled[0] and patience <= self._stalled[1]:
            return
        local = np.searchsorted(self.turbines, dock_of[self.turbines])
        local = fewer_docks(self.problem, local, self.bound, patience, effort)
        dock_of[self.turbines] = self.turbines[local]
        self._stalled = self.count(dock_of), patience

    def price(self, dock_of: np.ndarray, effort: Effort) -> None:
        if self._priced_pairs != len(self.problem.docks):
            self._priced_pairs = len(self.problem.docks)
            self.bound = max(self.bound, price_bound(self.problem, self.count(dock_of), effort))

    def prove(self, dock_of: np.ndarray, effort: Effort) -> None:
        found, self.bound = exact.fewest_docks(
            self.problem, self.bound, self.count(dock_of), effort
        )
        if found is not None:
            dock_of[self.turbines] = self.turbines[found]
