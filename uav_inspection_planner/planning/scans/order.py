"""The quickest order of a turbine's passes, and the end at which each starts."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...model.geo import Array


def quickest_order(enter: Array, link: Array, leave: Array) -> list[int]:
    """Held-Karp over passes, of which number k is flown as 2k (outward) or 2k + 1 (inward).

    `enter[j]` and `link[i, j]` are the seconds to reach and fly j. `leave[i]` is the way out.
    """
    count = len(enter) // 2
    best = np.full((1 << count, 2 * count), np.inf)
    best[1 << np.arange(2 * count) // 2, np.arange(2 * count)] = enter
    for k, sets in _steps(count):
        both = slice(2 * k, 2 * k + 2)
        best[sets, both] = (best[sets ^ 1 << k][:, None] + link[:, both].T).min(axis=2)
    order: list[int] = []
    left, onward = (1 << count) - 1, leave
    while left:
        order.append(last := int((best[left] + onward).argmin()))
        left, onward = left ^ 1 << last // 2, link[:, last]
    return order[::-1]


@cache
def _steps(count: int) -> list[tuple[int, np.ndarray]]:
    """For sets of 2, 3, ... passes: each pass, and the sets that hold it."""
    members = (np.arange(1 << count)[:, None] >> np.arange(count)) & 1
    sizes = members.sum(axis=1)
    return [
        (k, np.flatnonzero((sizes == size) & (members[:, k] == 1)))
        for size in range(2, count + 1)
        for k in range(count)
    ]
