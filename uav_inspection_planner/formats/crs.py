"""From a file's coordinate system to WGS 84."""

from __future__ import annotations

import math

import pyproj

from ..model.errors import InputError
from ..model.geo import LatLon

# Grids are often used a zone or so beyond their stated area.
_MARGIN_DEG = 8.0


class CoordinateSystem:
    """Anything that PROJ knows by name. x is always the easting or longitude."""

    def __init__(self, name: str) -> None:
        try:
            self._crs = pyproj.CRS.from_user_input(name.strip())
            self._transformer = pyproj.Transformer.from_crs(self._crs, 4326, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"unknown coordinate system {name!r}: --crs takes a code such as EPSG:32632"
            ) from None
        if not (self._crs.is_projected or self._crs.is_geographic):
            raise InputError(f"{name} is not a map's coordinate system")
        self.projected: bool = self._crs.is_projected
        self.name = name if self._crs.name == "unknown" else f"{name} ({self._crs.name})"
        self.unit_m: float = self._crs.axis_info[0].unit_conversion_factor
        """For a projected system, the length of its unit."""
        self._area = self._crs.area_of_use

    def same_as(self, other: CoordinateSystem) -> bool:
        return self._crs.equals(other._crs, ignore_axis_order=True)

    def to_lat_lon(self, x: float, y: float) -> LatLon:
        lon, lat = self._transformer.transform(x, y)
        if not (math.isfinite(lat) and math.isfinite(lon) and self._covers(lat, lon)):
            raise InputError(
                f"x {x:.10g}, y {y:.10g} lies outside the area of {self.name}: check the "
                "coordinate system, and that x and y are not swapped"
            )
        return lat, lon

    def _covers(self, lat: float, lon: float) -> bool:
        if self._area is None:
            return True
        west, south, east, north = self._area.bounds
        width = (east - west) % 360 or 360
        return (
            south - _MARGIN_DEG <= lat <= north + _MARGIN_DEG
            and (lon - west + _MARGIN_DEG) % 360 <= width + 2 * _MARGIN_DEG
        )
