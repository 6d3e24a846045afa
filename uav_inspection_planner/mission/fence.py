"""The geofence of a sortie. It is a second line of defence: the path is safe without it."""

from __future__ import annotations

import math
from itertools import groupby

import numpy as np
import shapely

from ..model.geo import Frame, LatLon
from ..model.items import MAX_FENCE_ITEMS, Fence, FenceCircle, FencePolygon
from ..model.site import Site
from ..model.sortie import Sortie

_OUTER_MARGIN_M = 30.0
_MOST_OUTER_CORNERS = 24
_KEPT_FOR_TURBINES = 16


def build_fence(site: Site, sortie: Sortie) -> Fence:
    """An outer polygon round the dock's territory, then the nearest no-fly areas and turbines.

    It holds for any recall as well, since those stay in the territory. Closed areas are left out:
    one may be opened in flight, and the only way home may cross one.
    """
    farm, air = site.farm, site.config.airspace
    stops = [stop for stop, _ in groupby(point[:2] for point in sortie.waypoints)]
    path = shapely.LineString(stops) if len(stops) > 1 else shapely.Point(stops[0])
    outer = _outer(site, sortie.dock)
    polygons, circles = [FencePolygon(True, _corners(outer, farm.frame))], []
    if _spans_date_line(polygons[0].corners):
        lat, lon = farm.frame.to_latlon(*outer.centroid.coords[0])
        radius = math.ceil(outer.centroid.hausdorff_distance(outer))
        polygons, circles = [], [FenceCircle(True, round(lat, 7), round(lon, 7), radius)]
    room = MAX_FENCE_ITEMS - Fence(tuple(polygons), tuple(circles)).item_count

    # A circle has no height, so one on the dock's own turbine would shut out home, and one
    # on a turbine that is scanned would shut out its passes.
    axes = shapely.points(farm.xy)
    near = np.flatnonzero(shapely.distance(axes, outer) < farm.swept_m + air.clearance_m)
    near = np.setdiff1d(near, [farm.index[name] for name in (sortie.dock, *sortie.rotors)])
    near = near[np.argsort(shapely.distance(axes[near], path) - farm.swept_m[near], kind="stable")]

    parts = shapely.get_parts([area.shape(farm.frame) & outer for area in site.survey.no_fly])
    areas = [part for part in parts if part.area > 0]
    for area in sorted(areas, key=path.distance):
        # A fence polygon has no holes, and the dock may lie in one.
        shape = shapely.Polygon(area.exterior).simplify(air.tracking_error_m)
        corners = _corners(shape, farm.frame)
        fits = len(corners) <= room - min(len(near), _KEPT_FOR_TURBINES)
        if fits and not area.interiors and not _spans_date_line(corners):
            polygons.append(FencePolygon(False, corners))
            room -= len(corners)

    for i in near[:room]:
        turbine, radius = farm.turbines[i], round(float(farm.swept_m[i]) + air.clearance_m, 2)
        circles.append(FenceCircle(False, round(turbine.lat, 7), round(turbine.lon, 7), radius))
    return Fence(tuple(polygons), tuple(circles))


def _outer(site: Site, dock_id: str) -> shapely.Polygon:
    """Twelve sides round the territory, cut to the site boundary where the corners allow it."""
    corners = np.array(site.territory(dock_id).exterior.coords)
    angles = np.radians(np.arange(0, 360, 30))
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    reach = (corners @ normals.T).max(axis=0) + _OUTER_MARGIN_M
    sides = np.stack([normals, np.roll(normals, -1, axis=0)], axis=1)
    reaches = np.column_stack([reach, np.roll(reach, -1)])[..., None]
    outer = shapely.Polygon(np.linalg.solve(sides, reaches)[..., 0])
    if site.boundary:
        inside = shapely.union_all([area.shape(site.farm.frame) for area in site.boundary])
        deck = shapely.Point(site.deck_xy(dock_id))
        home_part = min(shapely.get_parts(outer & inside), key=deck.distance)
        cut = shapely.Polygon(home_part.exterior).simplify(site.config.airspace.tracking_error_m)
        if len(cut.exterior.coords) - 1 <= _MOST_OUTER_CORNERS:
            return cut
    return outer


def _spans_date_line(corners: tuple[LatLon, ...]) -> bool:
    """PX4 tests polygons on raw longitudes, so it would read such a one inside out."""
    return bool(np.ptp([lon for _, lon in corners]) > 180)


def _corners(shape: shapely.Polygon, frame: Frame) -> tuple[LatLon, ...]:
    lats, lons = frame.to_latlon(*np.array(shape.exterior.coords[:-1]).T)
    return tuple(zip(lats.round(7).tolist(), lons.round(7).tolist(), strict=True))
