"""The farm and its drones as RViz markers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from ...model.site import Site
from .pilot_report import PilotReport
from .standard import header, point

_GREY, _GREEN = (0.7, 0.7, 0.7, 0.5), (0.2, 0.8, 0.4, 0.6)
_BLUE, _ORANGE, _WHITE = (0.2, 0.5, 1.0, 1.0), (1.0, 0.6, 0.1, 1.0), (1.0, 1.0, 1.0, 1.0)


def farm_markers(site: Site, inspected: set[str]) -> MarkerArray:
    """Towers, docks and rotor spheres, which turn green once inspected."""
    farm = site.farm
    hubs = [point(x, y, z) for (x, y), z in zip(farm.xy, farm.hub_m, strict=True)]
    towers = [end for hub in hubs for end in (point(hub.x, hub.y, 0), hub)]
    decks = [point(*site.deck_xy(dock.id), site.home(dock.id)[2]) for dock in site.docks]
    markers = [
        _marker("towers", 0, Marker.LINE_LIST, 6, _WHITE, points=towers),
        _marker("docks", 0, Marker.CUBE_LIST, 30, _BLUE, points=decks),
    ]
    for i, (name, hub) in enumerate(zip(farm.ids, hubs, strict=True)):
        colour = _GREEN if name in inspected else _GREY
        markers.append(_marker("rotors", i, Marker.SPHERE, 2 * farm.swept_m[i], colour))
        markers[-1].pose.position = hub
    return MarkerArray(markers=markers)


def flight_markers(
    site: Site, reports: Mapping[str, PilotReport], routes: Iterable[Sequence[Point]]
) -> MarkerArray:
    markers = []
    legs = [end for route in routes for leg in zip(route, route[1:], strict=False) for end in leg]
    drones = []
    for number, (dock, report) in enumerate(reports.items()):
        lat, lon, height = report.position
        if math.isfinite(lat + lon + height):
            drones.append(point(*site.farm.frame.to_xy(lat, lon), height))
        text = f"{dock}:{report.state}"
        markers.append(_marker("states", number, Marker.TEXT_VIEW_FACING, 90, _WHITE, text=text))
        markers[-1].pose.position = point(*site.deck_xy(dock), 280)
    markers.append(_marker("routes", 0, Marker.LINE_LIST, 4, _BLUE, points=legs))
    markers.append(_marker("drones", 0, Marker.SPHERE_LIST, 25, _ORANGE, points=drones))
    for marker in markers[-2:]:
        marker.action = Marker.ADD if marker.points else Marker.DELETE
    return MarkerArray(markers=markers)


def _marker(
    group: str, number: int, kind: int, size: float, colour: Sequence[float], **fields: Any
) -> Marker:
    return Marker(
        header=header(0),
        ns=group,
        id=number,
        type=kind,
        scale=Vector3(x=float(size), y=float(size), z=float(size)),
        color=ColorRGBA(**dict(zip("rgba", colour, strict=True))),
        **fields,
    )
