"""The features of a GeoJSON document, for the readers of layouts and of areas."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..model.errors import InputError


@dataclass(frozen=True)
class Shape:
    """One geometry, with the number (from 1), id and properties of the feature that holds it."""

    number: int
    id: Any
    properties: dict[str, Any]
    kind: str | None
    coordinates: Any


def shapes(document: Any) -> Iterator[Shape]:
    """Every geometry, with collections opened. A feature that has none gives a kind of None."""
    if not isinstance(document, dict) or not document.keys() & {"type", "features"}:
        raise InputError("not GeoJSON: expected a FeatureCollection, a Feature or a geometry")
    features = document.get("features", [document])
    if not isinstance(features, list):
        raise InputError("not GeoJSON: 'features' is not a list")
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict):
            raise InputError(f"feature {number} is not an object")
        properties = feature.get("properties") or {}
        if not isinstance(properties, dict):
            raise InputError(f"feature {number}: 'properties' is not an object")
        pending = [feature.get("geometry", feature)]
        while pending:
            geometry = pending.pop()
            if not isinstance(geometry, dict) or geometry.get("type") in (None, "Feature"):
                yield Shape(number, feature.get("id"), properties, None, None)
            elif isinstance(members := geometry.get("geometries"), list) and members:
                pending += reversed(members)
            else:
                kind, coordinates = str(geometry["type"]), geometry.get("coordinates")
                yield Shape(number, feature.get("id"), properties, kind, coordinates)


def stated_crs(document: dict[str, Any]) -> str | None:
    """The `crs` member that GIS programs still write for projected data."""
    crs = document.get("crs")
    if crs is None or isinstance(crs, str):
        return crs
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(properties, dict) and "name" in properties:
        return str(properties["name"])
    if isinstance(properties, dict) and "code" in properties:
        return f"EPSG:{properties['code']}"
    raise InputError("the 'crs' member names no coordinate system")
