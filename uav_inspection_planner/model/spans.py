"""Sets of time, as sorted spans that do not touch."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .geo import Array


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

    @staticmethod
    def between(start_s: float, end_s: float) -> Spans:
        return Spans.joined(np.array([start_s], float), np.array([end_s], float))

    @staticmethod
    def covered(start: Array, end: Array, times: int = 1) -> Spans:
        """The time that lies in at least so many of these spans, which may be in any order."""
        start, end = np.sort(start[end > start]), np.sort(end[end > start])
        edges = np.unique(np.concatenate([start, end]))
        depth = np.searchsorted(start, edges, "right") - np.searchsorted(end, edges, "right")
        deep = depth[:-1] >= times
        return Spans.joined(edges[:-1][deep], edges[1:][deep])

    def pairs(self) -> list[tuple[float, float]]:
        return list(zip(self.start.tolist(), self.end.tolist(), strict=True))

    def following(self, time_s: float) -> tuple[float, float]:
        """The span that holds a time, or else the next one, or else two infinities."""
        k = self.end.searchsorted(time_s, "right")
        return (float(self.start[k]), float(self.end[k])) if k < len(self.end) else (np.inf, np.inf)

    def union(self, other: Spans) -> Spans:
        return Spans.covered(np.append(self.start, other.start), np.append(self.end, other.end))

    def without(self, other: Spans) -> Spans:
        return self & Spans(np.append(-np.inf, other.end), np.append(other.start, np.inf))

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
