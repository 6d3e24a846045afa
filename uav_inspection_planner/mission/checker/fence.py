"""The geofence, as PX4 would hold it: inside every inclusion and outside every exclusion."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import shapely

from ...model.geo import Array, Frame
from ...model.items import MAX_FENCE_ITEMS, Fence, FenceCircle, FencePolygon
from ...model.site import Site
from .sweep import SweptPath
from .verdict import DraftVerdict

_Room = Callable[[np.ndarray], Array]
"""For some shapes, how far each is on the allowed side. At 0 or less it touches or crosses."""


def check_fence(site: Site, dock: str, fence: Fence, sweep: SweptPath, draft: DraftVerdict) -> None:
    if not fence.polygons and not fence.circles:
        draft.fault("fence", "the mission has no geofence")
        return
    if fence.item_count > MAX_FENCE_ITEMS:
        message = f"the fence has {fence.item_count} items, and PX4 holds {MAX_FENCE_ITEMS}"
        draft.fault("fence", message)
        return
    if any(np.ptp([lon for _, lon in p.corners] or [0]) > 180 for p in fence.polygons):
        draft.notes.append(
            "a fence polygon crosses the date line, which PX4 1.16 misreads: "
            "it may drop the fence or refuse the mission"
        )
    shapes = np.append(sweep.shapes, shapely.Point(site.deck_xy(dock)))
    for name, room_for in _parts(fence, site.farm.frame):
        if room_for is None:
            draft.fault("fence", f"{name} is not a valid shape")
            continue
        room = room_for(shapes)
        if room[-1] <= 0:
            draft.fault("fence", f"{name} shuts out home, so PX4 drops the fence", None, dock)
            continue
        least = int(room[:-1].argmin())
        draft.margin("fence", room[least], "m", sweep.items[least])
        for item in sorted({sweep.items[k] for k in np.flatnonzero(room <= 0)}):
            draft.fault("fence", f"the path breaks {name}", item)


def _parts(fence: Fence, frame: Frame) -> Iterator[tuple[str, _Room | None]]:
    for number, polygon in enumerate(fence.polygons, 1):
        yield f"fence polygon {number}", _polygon(polygon, frame)
    for number, circle in enumerate(fence.circles, 1):
        yield f"fence circle {number}", _circle(circle, frame)


def _polygon(polygon: FencePolygon, frame: Frame) -> _Room | None:
    if len(polygon.corners) < 3:
        return None
    corners = np.column_stack(frame.to_xy(*np.array(polygon.corners).T))
    if not np.isfinite(corners).all() or not (shape := shapely.Polygon(corners)).is_valid:
        return None
    if not polygon.inclusion:
        return lambda shapes: shapely.distance(shape, shapes)
    shapely.prepare(shape)
    return lambda shapes: shapely.distance(shape.exterior, shapes) * shapely.covers(shape, shapes)


def _circle(circle: FenceCircle, frame: Frame) -> _Room | None:
    x, y = frame.to_xy(circle.lat, circle.lon)
    if not (np.isfinite([x, y, circle.radius_m]).all() and circle.radius_m > 0):
        return None
    centre = shapely.Point(x, y)
    if circle.inclusion:
        # From a point, this is the distance to a shape's farthest corner.
        return lambda shapes: circle.radius_m - shapely.hausdorff_distance(centre, shapes)
    return lambda shapes: shapely.distance(centre, shapes) - circle.radius_m
