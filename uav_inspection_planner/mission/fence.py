"""The geofence of a sortie. It is a second line of defence: the path is safe without it."""

from __future__ import annotations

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

    It holds for any recall as well, since those stay in the territory.
    """
    farm, air = site.farm, site.config.airspace
    path = shapely.LineString([point[:2] for point in sortie.waypoints])
    outer = _outer(site, sortie.dock)
    polygons = [FencePolygon(True, _corners(outer, farm.frame))]
    room = MAX_FENCE_ITEMS - len(polygons[0].corners)

    # A circle has no height, so one on the dock's own turbine would shut out home.
    axes = shapely.points(farm.xy)
    near = np.flatnonzero(shapely.distance(axes, outer) < farm.radius_m + air.clearance_m)
    near = near[near != farm.index[sortie.dock]]
    near = near[np.argsort(shapely.distance(axes[near], path) - farm.radius_m[near], kind="stable")]

    parts = shapely.get_parts([area.shape(farm.frame) & outer for area in site.no_fly])
    areas = [part for part in parts if part.area > 0]
    for area in sorted(areas, key=path.distance):
        # A fence polygon has no holes, and the dock may lie in one.
        shape = shapely.Polygon(area.exterior).simplify(air.tracking_error_m)
        corners = _corners(shape, farm.frame)
        if not area.interiors and len(corners) <= room - min(len(near), _KEPT_FOR_TURBINES):
            polygons.append(FencePolygon(False, corners))
            room -= len(corners)

    circles = []
    for i in near[:room]:
        turbine, radius = farm.turbines[i], float(farm.radius_m[i]) + air.clearance_m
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


def _corners(shape: shapely.Polygon, frame: Frame) -> tuple[LatLon, ...]:
    lats, lons = frame.to_latlon(*np.array(shape.exterior.coords[:-1]).T)
    return tuple(zip(lats.round(7).tolist(), lons.round(7).tolist(), strict=True))
