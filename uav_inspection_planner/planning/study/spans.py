"""Sets of time, as sorted spans that do not touch."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.geo import Array


class Spans(NamedTuple):
    """Each runs from its start up to its end, in Unix seconds."""

    start: Array
    end: Array

    @staticmethod
    def joined(start: Array, end: Array) -> Spans:
        """From sorted spans that may be empty or touch, but do not overlap."""
        start, end = start[end > start], end[end > start]
        if not len(start):
            return Spans(start, end)
        apart = start[1:] > end[:-1]
        return Spans(start[np.append(True, apart)], end[np.append(apart, True)])

    @property
    def seconds(self) -> float:
        return float((self.end - self.start).sum())

    def seconds_before(self, time_s: Array) -> Array:
        totals = np.append(0, np.cumsum(self.end - self.start))
        return np.interp(time_s, np.ravel(self, order="F"), np.repeat(totals, 2)[1:-1])

    def holds(self, time_s: Array) -> np.ndarray:
        begun = np.searchsorted(self.start, time_s, side="right")
        return begun > np.searchsorted(self.end, time_s, side="right")

    def __and__(self, other: Spans) -> Spans:
        edges = np.unique(np.concatenate([*self, *other]))
        both = self.holds(edges[:-1]) & other.holds(edges[:-1])
        return Spans.joined(edges[:-1][both], edges[1:][both])
