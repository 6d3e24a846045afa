"""Everywhere that a path may take the drone, before any tracking error."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import shapely

from .path import Path, Point, Segment, between, in_line


class SweptPath:
    """Pieces in flight order: each leg, and each corner that the autopilot may cut.

    A piece is a shape seen from above, with a range of heights. That is exact for a level or
    upright leg. `slopes` holds the other legs, by piece.
    """

    def __init__(self, path: Path) -> None:
        pieces = list(_pieces(path))
        self.items = [leg.item for leg, _ in pieces]
        self.start = path.legs[0].start if path.airborne else None
        self.slopes = {
            k: leg
            for k, (leg, points) in enumerate(pieces)
            if len(points) == 2 and leg.run_m > 0 and leg.rise_m != 0
        }
        corners = np.array([[*points, points[-1]][:3] for _, points in pieces])
        self.corners = corners
        self.shapes = shapely.convex_hull(shapely.linestrings(corners[..., :2]))
        self.low, self.high = corners[..., 2].min(axis=1), corners[..., 2].max(axis=1)


def _pieces(path: Path) -> Iterator[tuple[Segment, list[Point]]]:
    for leg in path.other_legs:
        yield leg, [leg.start, leg.end]
    entry = path.legs[0].start
    for leg, following in zip(path.legs, [*path.legs[1:], None], strict=True):
        yield leg, [leg.start, leg.end]
        if following is None or leg.cut_m == 0 or _runs_straight_on(leg, following):
            entry = leg.end
            continue
        # On a leg shorter than the radius, the turn may start where the last one did.
        earlier = [entry] if math.dist(leg.start, leg.end) <= leg.cut_m else []
        for entry in {*earlier, _toward(leg.end, leg.start, leg.cut_m)}:
            yield leg, [entry, leg.end, _toward(leg.end, following.end, leg.cut_m)]
        entry = earlier[0] if earlier else entry


def _runs_straight_on(leg: Segment, following: Segment) -> bool:
    """Then there is no corner to cut, unless the radius reaches past either leg."""
    shorter = min(math.dist(leg.start, leg.end), math.dist(following.start, following.end))
    return shorter > leg.cut_m and in_line(leg, following)


def _toward(start: Point, end: Point, distance: float) -> Point:
    length = math.dist(start, end)
    return end if length <= distance else between(start, end, distance / length)
