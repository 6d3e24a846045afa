"""The paper's problem 9, with turbines named by their index.

A solution is an array `dock_of`: each turbine's dock, or `UNSERVED`. A dock is its own.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from ...model.geo import Array
from .radio import Radio, as_bits

UNSERVED = -1


def is_dock(dock_of: np.ndarray) -> np.ndarray:
    return dock_of == np.arange(len(dock_of))


def count_docks(dock_of: np.ndarray) -> int:
    return int(is_dock(dock_of).sum())


@dataclass(frozen=True, eq=False)
class PlacementProblem:
    """`docks[k]` may serve `turbines[k]`. Pairs are sorted by dock, and each dock has its own."""

    xy: Array
    docks: np.ndarray
    turbines: np.ndarray
    cap: int
    fixed: np.ndarray
    """Marks the turbines that must hold a dock."""
    radio: Radio

    @property
    def size(self) -> int:
        return len(self.xy)

    @cached_property
    def matrix(self) -> csr_matrix:
        """A row for each dock and a column for each turbine."""
        starts = np.searchsorted(self.docks, np.arange(self.size + 1))
        ones = np.ones(len(self.docks), np.int8)
        return csr_matrix((ones, self.turbines, starts), shape=(self.size, self.size))

    @cached_property
    def covers(self) -> list[np.ndarray]:
        """For each site, the turbines that a dock there may serve."""
        return _rows(self.matrix)

    @cached_property
    def servers(self) -> list[np.ndarray]:
        """For each turbine, the sites that may serve it."""
        return _rows(self.matrix.tocsc())

    @cached_property
    def degree(self) -> np.ndarray:
        return np.diff(self.matrix.indptr)

    @cached_property
    def may_dock(self) -> np.ndarray:
        return self.degree > 0

    @cached_property
    def capped(self) -> bool:
        """Whether the cap can bind."""
        return bool(self.cap < self.degree.max(initial=0))

    @cached_property
    def islands(self) -> list[np.ndarray]:
        """The sets of turbines that share no possible dock with any other."""
        labels = connected_components(self.matrix, directed=False)[1]
        return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])

    def in_range(self, sites: np.ndarray, turbines: np.ndarray) -> np.ndarray:
        """A dense block of the matrix. `turbines` are distinct."""
        column = np.full(self.size, len(turbines), np.int32)
        column[turbines] = np.arange(len(turbines))
        block = np.zeros((len(sites), len(turbines) + 1), bool)
        rows = np.repeat(np.arange(len(sites)), self.degree[sites])
        block[rows, column[np.concatenate([self.covers[site] for site in sites.tolist()])]] = True
        return block[:, :-1]

    def metres(self, one: np.ndarray | int, other: np.ndarray | int) -> Array:
        """Distances between turbines. The indices broadcast."""
        x, y = self.xy.T
        return np.hypot(x[one] - x[other], y[one] - y[other])

    def score(self, dock_of: np.ndarray) -> tuple[int, float]:
        """Less is better: the docks, then the sum of distances."""
        return count_docks(dock_of), float(self.metres(dock_of, np.arange(self.size)).sum())

    def keeps_radio(self, dock_of: np.ndarray) -> bool:
        return not self.radio.cut_off(as_bits(is_dock(dock_of)))

    @cached_property
    def without_radio(self) -> PlacementProblem:
        return replace(self, radio=Radio(self.xy, "off", 0))

    def island(self, turbines: np.ndarray) -> PlacementProblem:
        """One of `islands` by itself, renumbered in order, with no radio rule."""
        if len(turbines) == self.size:
            return self.without_radio
        docks = np.repeat(np.arange(len(turbines), dtype=np.int32), self.degree[turbines])
        served = np.searchsorted(turbines, np.concatenate([self.covers[i] for i in turbines]))
        xy, fixed = self.xy[turbines], self.fixed[turbines]
        return PlacementProblem(
            xy, docks, served.astype(np.int32), self.cap, fixed, Radio(xy, "off", 0)
        )


def _rows(matrix: csr_matrix) -> list[np.ndarray]:
    starts = matrix.indptr.tolist()
    return [matrix.indices[a:b] for a, b in zip(starts, starts[1:], strict=False)]
