"""The fence that the simulated autopilot enforces."""

from __future__ import annotations

import math
from collections.abc import Sequence

import shapely

from ..model.geo import XY, Frame
from ..model.items import Fence


class Geofence:
    """Like PX4, it drops each shape that would shut out one of `keep`: home, and the drone."""

    def __init__(self, fence: Fence, frame: Frame, keep: Sequence[XY] = ()) -> None:
        circles = [
            (*frame.to_xy(circle.lat, circle.lon), circle.radius_m, -1 if circle.inclusion else 1)
            for circle in fence.circles
        ]
        self._circles = [
            (x, y, radius, sign)
            for x, y, radius, sign in circles
            if all(sign * (math.dist((x, y), point) - radius) > 0 for point in keep)
        ]
        polygons = [
            (shapely.Polygon([frame.to_xy(*corner) for corner in corners]), inclusion)
            for inclusion, corners in fence.polygons
        ]
        self._polygons = [
            (shape, shape.exterior, inclusion)
            for shape, inclusion in polygons
            if all(shapely.contains_xy(shape, *point) == inclusion for point in keep)
        ]
        self._looked_at, self._polygon_margin = (0.0, 0.0), -math.inf
        self.dropped = len(circles) + len(polygons) - len(self._circles) - len(self._polygons)

    def margin(self, x: float, y: float) -> float:
        """Metres to the nearest edge; negative in a breach."""
        margins = [
            sign * (math.hypot(x - cx, y - cy) - radius) for cx, cy, radius, sign in self._circles
        ]
        # A polygon's edge is looked at again only once it may be the nearest.
        moved = math.dist((x, y), self._looked_at)
        if self._polygons and self._polygon_margin - moved < min(margins, default=math.inf):
            self._looked_at, self._polygon_margin = (x, y), self._to_polygons(x, y)
            margins.append(self._polygon_margin)
        return min(margins, default=math.inf)

    def _to_polygons(self, x: float, y: float) -> float:
        point, margins = shapely.points((x, y)), []
        for shape, edge, inclusion in self._polygons:
            distance = edge.distance(point)
            margins.append(distance if shapely.contains_xy(shape, x, y) == inclusion else -distance)
        return float(min(margins))
