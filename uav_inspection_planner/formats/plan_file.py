"""QGroundControl .plan files."""

from __future__ import annotations

import json
import math
from typing import Any

from ..model.errors import InputError
from ..model.geo import LatLon
from ..model.items import Fence, FenceCircle, FencePolygon, Mission, MissionItem
from .json_fields import each, flag, number, reading, whole

COMPLEX_COMMAND = -1
"""Stands for each item that QGroundControl would make of a survey, scan or landing pattern."""

_PX4, _QUADROTOR, _RELATIVE, _ABSOLUTE = 12, 2, 1, 2


def plan_text(mission: Mission) -> str:
    polygons = [
        {"inclusion": polygon.inclusion, "polygon": polygon.corners, "version": 1}
        for polygon in mission.fence.polygons
    ]
    circles = [
        {"circle": {"center": [lat, lon], "radius": radius}, "inclusion": inclusion, "version": 1}
        for inclusion, lat, lon, radius in mission.fence.circles
    ]
    lat, lon, height = mission.home
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "uav_inspection_planner",
        "mission": {
            "version": 2,
            "firmwareType": _PX4,
            "vehicleType": _QUADROTOR,
            "globalPlanAltitudeMode": _RELATIVE,
            "cruiseSpeed": 15,
            "hoverSpeed": 5,
            "plannedHomePosition": [round(lat, 7), round(lon, 7), height],
            "items": [_entry(count, item) for count, item in enumerate(mission.items, 1)],
        },
        "geoFence": {"version": 2, "polygons": polygons, "circles": circles},
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def _entry(count: int, item: MissionItem) -> dict[str, Any]:
    params = (*item.params, item.lat, item.lon, item.alt)
    return {
        "type": "SimpleItem",
        "doJumpId": count,
        "command": int(item.command),
        "frame": int(item.frame),
        "params": [None if math.isnan(value) else value for value in params],
        "autoContinue": item.autocontinue,
    }


def parse_plan(document: Any) -> tuple[Mission, tuple[LatLon, ...]]:
    """The mission and its rally points. Items keep the numbers that QGroundControl shows."""
    if not isinstance(document, dict) or document.get("fileType") != "Plan":
        raise InputError('not a QGroundControl plan: its fileType is not "Plan"')
    with reading("the plan"):
        mission = document["mission"]
    with reading("mission"):
        entries = mission["items"]
    with reading("plannedHomePosition"):
        lat, lon, height = map(number, mission.get("plannedHomePosition") or (0, 0, 0))
    with reading("geoFence"):
        fence = _fence(document.get("geoFence") or {})
    with reading("rallyPoints"):
        rally = each((document.get("rallyPoints") or {}).get("points", []), "point", _place)
    return Mission(_items(entries), fence, (lat, lon, height)), rally


def _items(entries: Any) -> tuple[MissionItem, ...]:
    if not isinstance(entries, list):
        raise InputError("the mission's items are not a list")
    items: list[MissionItem] = []
    for position, entry in enumerate(entries):
        with reading(f"item {len(items) + 1}"):
            if entry["type"] == "SimpleItem":
                items.append(_simple(entry))
            elif entry["type"] != "ComplexItem":
                raise InputError(f"its type {entry['type']!r:.40} is not SimpleItem or ComplexItem")
            else:
                # The frame tells one complex item from the next.
                made = entry.get("TransectStyleComplexItem", {}).get("Items", [])
                items += [MissionItem(COMPLEX_COMMAND, position)] * max(len(made), 1)
    return tuple(items)


def _simple(entry: dict[str, Any]) -> MissionItem:
    # Older releases keep the position apart from the other four parameters.
    values = [number(value) for value in (*entry["params"], *entry.get("coordinate", ()))]
    if len(values) != 7:
        raise InputError(f"it has {len(values)} parameters, not 7")
    a, b, c, d, lat, lon, alt = values
    shown = number(entry.get("Altitude"))
    if entry.get("AltitudeMode") in (_RELATIVE, _ABSOLUTE) and abs(shown - alt) > 0.01:
        raise InputError(
            f"its Altitude ({shown:g}) and its 7th parameter ({alt:g}) differ, and tools do not "
            "agree which is flown: make them equal"
        )
    command, frame = whole(entry["command"]), whole(entry["frame"])
    return MissionItem(command, frame, (a, b, c, d), lat, lon, alt, flag(entry["autoContinue"]))


def _place(point: Any) -> LatLon:
    return number(point[0]), number(point[1])


def _fence(section: dict[str, Any]) -> Fence:
    def polygon(entry: Any) -> FencePolygon:
        return FencePolygon(flag(entry["inclusion"]), each(entry["polygon"], "corner", _place))

    def circle(entry: Any) -> FenceCircle:
        centre, radius = _place(entry["circle"]["center"]), number(entry["circle"]["radius"])
        return FenceCircle(flag(entry["inclusion"]), *centre, radius)

    return Fence(
        each(section.get("polygons", []), "polygon", polygon),
        each(section.get("circles", []), "circle", circle),
    )
