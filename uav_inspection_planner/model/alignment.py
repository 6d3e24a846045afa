"""Pairing two rows of times in order, when either has gaps and neither is exact."""

from __future__ import annotations

import numpy as np

from .geo import Array

_PAIR_WEIGHT = 12.0
"""The log of how much likelier a close pair is than a stray file beside a missing one."""
_SCATTER_S = 0.04, 0.3
_FARTHEST_S = 1.5


def pairing_chances(files_s: Array, photos_s: Array, exact_s: Array) -> Array:
    """For each file and photo, the chance that they are a pair, over all pairings in order.

    A file within a photo's `exact_s` fits it fully. Beyond that the fit falls off, more slowly if
    the times as a whole are scattered.
    """
    beyond_s = (abs(files_s[:, None] - photos_s) - exact_s).clip(0)
    nearest_s = beyond_s.min(axis=1)
    scatter_s = np.quantile(np.append(nearest_s[nearest_s <= _FARTHEST_S], 0), 0.98) / 2
    weights = _PAIR_WEIGHT - beyond_s / np.clip(scatter_s, *_SCATTER_S)
    weights[beyond_s > _FARTHEST_S] = -np.inf
    before, after = _log_sums(weights), _log_sums(weights[::-1, ::-1])[::-1, ::-1]
    chances: Array = np.exp(before[:-1, :-1] + weights + after[1:, 1:] - before[-1, -1])
    return chances


def _log_sums(weights: Array) -> Array:
    """At [i, j], the total weight of all pairings of the first i files with the first j photos."""
    sums = np.zeros(np.add(weights.shape, 1))
    for i, row in enumerate(weights):
        sums[i + 1, 1:] = np.logaddexp(sums[i, 1:], np.logaddexp.accumulate(sums[i, :-1] + row))
    return sums
