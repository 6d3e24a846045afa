"""The cheapest way through every subset of stops. Stop k is bit k - 1 of a subset."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...model.geo import Array


@lru_cache(maxsize=16)
def _layers(size: int) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For subsets of 2, 3, ... stops: each (subset, last stop, subset without it)."""
    members = (np.arange(1 << size)[:, None] >> np.arange(size)) & 1
    counts = members.sum(axis=1)
    layers = []
    for count in range(2, size + 1):
        subset, last = np.nonzero(members * (counts == count)[:, None])
        layers.append((subset, last, subset ^ (1 << last)))
    return layers


def held_karp(matrix: Array) -> Array:
    """`table[subset, k - 1]`: the least cost from the dock through a subset, ending at stop k."""
    size = len(matrix) - 1
    table = np.full((1 << size, size), np.inf)
    table[1 << np.arange(size), np.arange(size)] = matrix[0, 1:]
    into = np.ascontiguousarray(matrix[1:, 1:].T)
    for subset, last, before in _layers(size):
        table[subset, last] = (table[before] + into[last]).min(axis=1)
    return table


def closed(table: Array, matrix: Array) -> Array:
    """The least cost of a whole sortie through each subset."""
    return (table + matrix[1:, 0]).min(axis=1)
