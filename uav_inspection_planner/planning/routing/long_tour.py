"""A quick single tour through more stops than Held-Karp can take."""

from __future__ import annotations

import numpy as np

from ...model.geo import Array
from .problem import Tour, total

_KICKS = 60


def long_tour(seconds: Array) -> Tour:
    """Iterated local search from the nearest-neighbour tour. It is repeatable, but not proven."""
    order, left = [0], set(range(1, len(seconds)))
    while left:
        order.append(min(left, key=lambda stop: seconds[order[-1], stop]))
        left.remove(order[-1])
    best = _descend(seconds, np.array([*order, 0]))
    random = np.random.default_rng(0)
    for _ in range(_KICKS):
        a, b, c, d = np.split(best, np.sort(random.choice(len(order) - 1, 3, replace=False)) + 1)
        trial = _descend(seconds, np.concatenate([a, c, b, d]))
        if total(seconds, trial[1:-1].tolist()) < total(seconds, best[1:-1].tolist()):
            best = trial
    return tuple(best[1:-1].tolist())


def _descend(seconds: Array, loop: np.ndarray) -> np.ndarray:
    """Reverse a stretch, or move one stop, while the best such change gains."""
    while True:
        tails, heads = loop[:-1], loop[1:]
        hop = seconds[tails, heads]
        # Hops i < j are cut and the stretch between is flown backward, which has its own cost.
        backward = np.cumsum(seconds[heads, tails] - hop)
        turned = np.concatenate([[0], backward[:-1]])[None, :] - backward[:, None]
        reverse = seconds[np.ix_(tails, tails)] + seconds[np.ix_(heads, heads)] + turned
        reverse = np.triu(reverse - hop[:, None] - hop[None, :], 2)
        # The stop after hop i moves into hop j.
        stops = loop[1:-1]
        saved = hop[:-1] + hop[1:] - seconds[loop[:-2], loop[2:]]
        move = (
            seconds[np.ix_(tails, stops)].T + seconds[np.ix_(stops, heads)] - hop - saved[:, None]
        )
        rows = np.arange(len(stops))
        move[rows, rows] = move[rows, rows + 1] = 0
        if min(reverse.min(), move.min()) > -1e-6:
            return loop
        if reverse.min() <= move.min():
            i, j = divmod(int(reverse.argmin()), len(hop))
            loop = np.concatenate([loop[: i + 1], loop[j:i:-1], loop[j + 1 :]])
        else:
            i, j = divmod(int(move.argmin()), len(hop))
            loop = np.insert(np.delete(loop, i + 1), j + (j < i), stops[i])
