"""From a file's coordinate system to WGS 84."""

from __future__ import annotations

import math
import re
from functools import lru_cache

import pyproj

from ..model.errors import InputError
from ..model.geo import LatLon

# Grids are often used a zone or so beyond their stated area.
_MARGIN_DEG = 8.0
_MODERN = re.compile(r"WGS 84|ETRS89")


class CoordinateSystem:
    """Anything that PROJ knows. x is always the easting or longitude."""

    def __init__(self, name: str) -> None:
        try:
            self.crs = crs = pyproj.CRS.from_user_input(name.strip())
        except pyproj.exceptions.ProjError:
            hint = "--crs takes a code such as EPSG:32632"
            raise InputError(f"unknown coordinate system {name!r:.80}: {hint}") from None
        if not (crs.geodetic_crs and crs.ellipsoid and (crs.is_projected or crs.is_geographic)):
            raise InputError(f"{name:.80} is not a map's coordinate system")
        self.projected: bool = crs.is_projected
        self.name = crs.name if "[" in name else f"{name} ({crs.name})".removesuffix(" (unknown)")
        self.datum: str = "WGS 84" if _MODERN.match(own := crs.geodetic_crs.name) else own
        """ETRS89 is within a metre of WGS 84, and counts as the same."""
        self.geodetic: str = crs.geodetic_crs.to_wkt()
        self.shifted = abs(crs.ellipsoid.semi_major_metre - 6_378_137) > 0.5
        """Whether it is on an older ellipsoid, whose positions may be hundreds of metres off."""
        try:
            self._to_wgs84 = pyproj.Transformer.from_crs(
                crs, 4326, always_xy=True, allow_ballpark=not self.shifted
            )
        except pyproj.exceptions.ProjError:
            raise InputError(f"no shift from {self.name} to WGS 84 is known") from None

    def to_lat_lon(self, x: float, y: float) -> LatLon:
        lon, lat = self._to_wgs84.transform(x, y)
        west, south, east, north = getattr(self.crs.area_of_use, "bounds", (-180, -90, 180, 90))
        width = ((east - west) % 360 or 360) + 2 * _MARGIN_DEG
        within = math.isfinite(lon) and (lon - west + _MARGIN_DEG) % 360 <= width
        if not (within and south - _MARGIN_DEG <= lat <= north + _MARGIN_DEG):
            raise InputError(
                f"x {x:.10g}, y {y:.10g} lies outside the area of {self.name}: check the "
                "coordinate system, and that x and y are not swapped"
            )
        return lat, lon


coordinate_system = lru_cache(maxsize=64)(CoordinateSystem)
