"""An area that bounds flight: a no-fly area, or a part of the site's boundary."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely

from .errors import InputError
from .geo import Frame, LatLon


@dataclass(frozen=True)
class Area:
    """A polygon of (lat, lon) corners, at every height."""

    name: str
    outline: tuple[LatLon, ...]
    holes: tuple[tuple[LatLon, ...], ...] = ()

    def __post_init__(self) -> None:
        for ring in (self.outline, *self.holes):
            if len(set(ring)) < 3:
                raise InputError(f"area {self.name} has fewer than three corners")
            for lat, lon in ring:
                if not (abs(lat) <= 90 and math.isfinite(lon) and abs(lon) <= 360):
                    raise InputError(f"area {self.name}: corner ({lat}, {lon}) is not in degrees")
        if not (degrees := self._in_degrees()).is_valid:
            reason = shapely.is_valid_reason(degrees)
            raise InputError(f"area {self.name} is not a valid polygon: {reason}")

    def _in_degrees(self) -> shapely.Polygon:
        first = self.outline[0][1]
        outline, *holes = (
            [(first + (lon - first + 180) % 360 - 180, lat) for lat, lon in ring]
            for ring in (self.outline, *self.holes)
        )
        return shapely.Polygon(outline, holes)

    def shape(self, frame: Frame) -> shapely.Polygon:
        """The polygon in a frame. Edges are straight in degrees, as in GeoJSON."""
        dense = shapely.segmentize(self._in_degrees(), 0.005)
        flat = shapely.transform(dense, lambda p: np.column_stack(frame.to_xy(p[:, 1], p[:, 0])))
        return flat.simplify(0.05)
