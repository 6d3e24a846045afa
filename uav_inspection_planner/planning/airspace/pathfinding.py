"""Shortest level paths round polygons."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from ...model.geo import XY, Array

_TOUCH_M = 0.02
"""A path may touch an obstacle, so tests use obstacles that are smaller by this much."""

_STOP_M = 60.0
"""The most that a path grows to save one corner. A stop costs more than this at any usual speed."""


class Obstacles:
    """Polygons, of which each search may leave some out."""

    def __init__(self, shapes: Sequence[shapely.Polygon]) -> None:
        self._shapes = list(shapes)
        self._tree = shapely.STRtree(shapely.buffer(self._shapes, -_TOUCH_M, join_style="mitre"))
        self._corners: dict[int, Array] = {}

    def shortest_path(
        self, start: XY, goal: XY, present: np.ndarray, within: shapely.Polygon | None = None
    ) -> list[XY] | None:
        """The corners between two points, or None if there is no way.

        `present` marks the obstacles that count. Corners stay inside the convex `within`.
        Obstacles join the visibility graph only once the best path so far runs into them.
        """
        known: set[int] = set()
        path: list[XY] | None = [start, goal]
        while path is not None:
            if not (found := self._hit(path, present) - known):
                return self._fewer_corners(path, present, within)[1:-1]
            known |= found
            path = self._search(start, goal, sorted(known), within)
        return None

    def way_out(self, point: XY, present: np.ndarray) -> XY:
        """The nearest point outside whatever obstacle holds this one, else the point itself."""
        spot = shapely.Point(point)
        held = [i for i in self._tree.query(spot, "intersects") if present[i]]
        if not held:
            return point
        edge = shapely.union_all([self._shapes[i] for i in held]).boundary
        x, y = shapely.shortest_line(edge, spot).coords[0]
        return x, y

    def _hit(self, path: Sequence[XY], present: np.ndarray) -> set[int]:
        hit = self._tree.query(shapely.linestrings(path), "intersects")
        return set(hit[present[hit]].tolist())

    def _outer_corners(self, index: int) -> Array:
        """Rows of (corner, previous, next) for the corners that a taut path can bend at."""
        if index not in self._corners:
            shape, rows = orient(self._shapes[index]), []
            for ring in (shape.exterior, *shape.interiors):
                at = np.array(ring.coords[:-1])
                before, after = np.roll(at, 1, axis=0), np.roll(at, -1, axis=0)
                rows.append(np.stack([at, before, after], 1)[_cross(at - before, after - at) > 0])
            self._corners[index] = np.concatenate(rows)
        return self._corners[index]

    def _search(
        self, start: XY, goal: XY, known: list[int], within: shapely.Polygon | None
    ) -> list[XY] | None:
        corners = np.concatenate([self._outer_corners(i) for i in known])
        if within is not None:
            corners = corners[shapely.contains_xy(within, *corners[:, 0].T)]
        nodes = np.concatenate([np.array([[start] * 3, [goal] * 3]), corners])
        at = nodes[:, 0]
        step = at[None] - at[:, None]
        sides = [_cross(step, (nodes[:, k] - at)[:, None]) for k in (1, 2)]
        tangent = (sides[0] * sides[1] >= 0) | (np.minimum(*np.abs(sides)) < 1e-3)
        one, other = np.nonzero(np.triu(tangent & tangent.T, 1))
        edge, hit = self._tree.query(
            shapely.linestrings(np.stack([at[one], at[other]], 1)), "intersects"
        )
        counts = np.zeros(len(self._shapes), bool)
        counts[known] = True
        clear = np.ones(len(one), bool)
        clear[edge[counts[hit]]] = False
        points = [(x, y) for x, y in at.tolist()]
        return _dijkstra(points, one[clear].tolist(), other[clear].tolist())

    def _fewer_corners(
        self, path: list[XY], present: np.ndarray, within: shapely.Polygon | None
    ) -> list[XY]:
        """Replace two corners by the one where their outer legs meet, where that is quicker."""
        k = 1
        while k + 2 < len(path):
            a, b, c, d = path[k - 1 : k + 3]
            apex = _meeting(a, b, d, c)
            if (
                apex is not None
                and math.dist(b, apex) + math.dist(apex, c) - math.dist(b, c) < _STOP_M
                and (within is None or shapely.contains_xy(within, *apex))
                and not self._hit([b, apex, c], present)
            ):
                path[k : k + 2] = [apex]
            else:
                k += 1
        return path


def _cross(u: Array, v: Array) -> Array:
    return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]


def _meeting(a: XY, b: XY, d: XY, c: XY) -> XY | None:
    """Where the line from a through b meets the line from d through c, beyond both."""
    ux, uy, vx, vy = b[0] - a[0], b[1] - a[1], c[0] - d[0], c[1] - d[1]
    turn = ux * vy - uy * vx
    if abs(turn) < 1e-6:
        return None
    gx, gy = c[0] - b[0], c[1] - b[1]
    past_b, past_c = (gx * vy - gy * vx) / turn, (gx * uy - gy * ux) / turn
    return (b[0] + past_b * ux, b[1] + past_b * uy) if past_b > 0 and past_c > 0 else None


def _dijkstra(points: list[XY], one: list[int], other: list[int]) -> list[XY] | None:
    """The shortest way from point 0 to point 1. The graphs are too small to repay scipy's setup."""
    neighbours: list[list[int]] = [[] for _ in points]
    for i, j in zip(one, other, strict=True):
        neighbours[i].append(j)
        neighbours[j].append(i)
    queue = [(0.0, 0, [points[0]])]
    done: set[int] = set()
    while queue:
        length, node, path = heapq.heappop(queue)
        if node == 1:
            return path
        if node not in done:
            done.add(node)
            for j in neighbours[node]:
                if j not in done:
                    step = math.dist(points[node], points[j])
                    heapq.heappush(queue, (length + step, j, [*path, points[j]]))
    return None
