"""An area that bounds flight: a no-fly area, or a part of the site's boundary."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
import shapely.affinity

from .errors import InputError
from .farm import Farm
from .geo import Frame, LatLon
from .input_warning import InputWarning

FAR_M = 20_000.0
"""An area that is farther than this from every turbine has no bearing on any flight."""

_CIRCLE_ERROR_M = 0.25
_WINDOW_DEG = 5.0
"""Half the height of what is kept of a vast area: a little more than the reach of a frame."""


@dataclass(frozen=True)
class Area:
    """A polygon that applies at every height.

    Args:
        name: What messages and maps call it.
        outline: Its corners, as (lat, lon) in WGS 84 degrees.
        holes: The corners of each part inside it that is not in the area.
    """

    name: str
    outline: tuple[LatLon, ...]
    holes: tuple[tuple[LatLon, ...], ...] = ()

    def __post_init__(self) -> None:
        for ring in (self.outline, *self.holes):
            if len(set(ring)) < 3:
                raise InputError(f"area {self.name} has fewer than three corners")
            for lat, lon in ring:
                if not (abs(lat) <= 90 and math.isfinite(lon) and abs(lon) <= 360):
                    hint = ": are they swapped?" * (abs(lat) <= 180 and abs(lon) <= 90)
                    corner = f"latitude {lat}, longitude {lon}"
                    raise InputError(f"area {self.name}: {corner} is not in degrees{hint}")
        if not (degrees := self._in_degrees).is_valid:
            reason = shapely.is_valid_reason(degrees)
            raise InputError(f"area {self.name} is not a valid polygon: {reason}")

    @staticmethod
    def circle(name: str, centre: LatLon, radius_m: float) -> Area:
        """A polygon that holds the whole circle, and stands at most 0.25 m outside it."""
        if not (abs(centre[0]) <= 90 and abs(centre[1]) <= 360):
            raise InputError(f"area {name}: its centre {centre} is not in degrees")
        sides = max(12, math.ceil(math.pi / math.acos(radius_m / (radius_m + _CIRCLE_ERROR_M))))
        angles, reach = np.arange(sides) * math.tau / sides, radius_m / math.cos(math.pi / sides)
        lats, lons = Frame(*centre).to_latlon(reach * np.cos(angles), reach * np.sin(angles))
        return Area(name, tuple(zip(lats.tolist(), lons.tolist(), strict=True)))

    @cached_property
    def _in_degrees(self) -> shapely.Polygon:
        """A small polygon may cross the date line. A vast one is taken as it is written."""
        first = self.outline[0][1]
        rings = [np.array(ring, dtype=float)[:, ::-1] for ring in (self.outline, *self.holes)]
        written = shapely.Polygon(rings[0], rings[1:])
        for ring in rings:
            ring[:, 0] = first + (ring[:, 0] - first + 180) % 360 - 180
        joined = shapely.Polygon(rings[0], rings[1:])
        is_small = np.ptp(rings[0], axis=0).max() < 90
        return joined if is_small and joined.is_valid else written

    def shape(self, frame: Frame) -> shapely.Polygon:
        """The polygon in a frame. Edges are straight in degrees, as in GeoJSON.

        No frame can hold a vast area, so only its part round the frame is given, which may be in
        several pieces. If it has no part there, its nearest part is given.
        """
        degrees = self._in_degrees
        west, south, east, north = degrees.bounds
        if max(east - west, north - south) > 2 * _WINDOW_DEG:
            copies = [shapely.affinity.translate(degrees, turn) for turn in (-360, 0, 360)]
            degrees = shapely.union_all(copies)
            window = _window(frame.lon, frame.lat)
            if (degrees & window).area == 0:
                window = _window(*shapely.shortest_line(degrees, window).coords[0])
            parts = [part for part in shapely.get_parts(degrees & window) if part.area > 0]
            degrees = shapely.union_all(parts)
        dense = shapely.segmentize(degrees, 0.005)
        flat = shapely.transform(dense, lambda p: np.column_stack(frame.to_xy(p[:, 1], p[:, 0])))
        return flat.simplify(0.05)


def widened(areas: Sequence[Area], frame: Frame, margin_m: float) -> tuple[Area, ...]:
    """Each area, with all that lies within a margin of it."""

    def corners(ring: shapely.LinearRing) -> tuple[LatLon, ...]:
        lats, lons = frame.to_latlon(*np.array(ring.coords[:-1]).T)
        return tuple(zip(lats.tolist(), lons.tolist(), strict=True))

    if not margin_m:
        return tuple(areas)
    return tuple(
        Area(area.name, corners(part.exterior), tuple(map(corners, part.interiors)))
        for area in areas
        for part in shapely.get_parts(area.shape(frame).buffer(margin_m).segmentize(500))
    )


def _window(lon: float, lat: float) -> shapely.Polygon:
    half = _WINDOW_DEG / max(math.cos(math.radians(min(abs(lat) + _WINDOW_DEG, 90))), 0.1)
    return shapely.box(lon - half, lat - _WINDOW_DEG, lon + half, lat + _WINDOW_DEG)


def check_areas_near(farm: Farm, no_fly: Sequence[Area], boundary: Sequence[Area]) -> None:
    """Refuse a far area that would lie on the farm with its latitudes and longitudes swapped.

    Any other far area gives an `InputWarning`.
    """
    turbines = shapely.multipoints(farm.xy)
    for kind, areas in (("no-fly area", no_fly), ("boundary", boundary)):
        for area in areas:
            if (distance := _distance_m(area, farm, turbines)) <= FAR_M:
                continue
            fact = f"the {kind} {area.name} is {distance / 1000:,.0f} km from the farm"
            if (swapped := _swapped(area)) and _distance_m(swapped, farm, turbines) <= FAR_M:
                raise InputError(
                    f"{fact}, but would lie on it with latitude and longitude swapped: "
                    "GeoJSON and KML put the longitude first"
                )
            warnings.warn(f"{fact}: check its position", InputWarning, stacklevel=2)


def require_near(farm: Farm, area: Area) -> None:
    """For an area that is meant to close part of the farm. A far one would protect nobody."""
    if (distance := _distance_m(area, farm, shapely.multipoints(farm.xy))) > FAR_M:
        raise InputError(
            f"area {area.name} is {distance / 1000:,.0f} km from the farm: "
            "are its latitude and longitude swapped?"
        )


def _distance_m(area: Area, farm: Farm, turbines: shapely.MultiPoint) -> float:
    shape = area.shape(farm.frame)
    # A frame turns inside out a small area that holds the far side of the earth.
    far_side = shapely.distance(shape.boundary, turbines) > 15e6
    return float(shapely.distance(shape.boundary if far_side else shape, turbines))


def _swapped(area: Area) -> Area | None:
    outline, *holes = (tuple((b, a) for a, b in ring) for ring in (area.outline, *area.holes))
    try:
        return Area(area.name, outline, tuple(holes))
    except InputError:
        return None
