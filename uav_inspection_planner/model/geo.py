"""A flat frame in metres round one farm."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyproj
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
LatLon = tuple[float, float]
XY = tuple[float, float]

MAX_RADIUS_M = 500_000.0
"""How far from its centre a frame is used. Lengths are true to 0.1 % there, and 1e-6 at 15 km."""


class Frame:
    """An azimuthal equidistant projection: x east and y north at its centre."""

    def __init__(self, lat: float, lon: float) -> None:
        self.lat, self.lon = lat, lon
        self._proj = pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")

    @staticmethod
    def around(lats: ArrayLike, lons: ArrayLike) -> Frame:
        """Centre a frame on points. Averaging unit vectors is right across the date line."""
        phi, lam = np.radians(lats), np.radians(lons)
        x, y = np.mean(np.cos(phi) * np.cos(lam)), np.mean(np.cos(phi) * np.sin(lam))
        lat = math.degrees(math.atan2(np.mean(np.sin(phi)), math.hypot(x, y)))
        return Frame(round(lat, 6), round(math.degrees(math.atan2(y, x)), 6))

    def to_xy(self, lat: Any, lon: Any) -> tuple[Any, Any]:
        """Project numbers or arrays."""
        x, y = self._proj(lon, lat)
        return x, y

    def to_latlon(self, x: Any, y: Any) -> tuple[Any, Any]:
        lon, lat = self._proj(x, y, inverse=True)
        return lat, lon

    def north_deg(self, x: float, y: float) -> float:
        """The angle from the y axis to true north at a point, clockwise."""
        lat, lon = self.to_latlon(x, y)
        south_x, south_y = self.to_xy(max(lat - 1e-4, -90.0), lon)
        return math.degrees(math.atan2(x - south_x, y - south_y))


def along(origin: XY, angle_deg: float, distance: float) -> XY:
    """The point at a distance from `origin`, at an angle clockwise from the y axis."""
    angle = math.radians(angle_deg)
    return origin[0] + distance * math.sin(angle), origin[1] + distance * math.cos(angle)
