"""No-fly areas and site boundaries, from GeoJSON."""

from __future__ import annotations

from typing import Any

from ..model.area import Area
from ..model.errors import InputError
from ..model.geo import LatLon
from .crs import CoordinateSystem
from .files import PathLike, errors_at
from .geojson import Shape, shapes, stated_crs
from .text import read_json

MAX_CORNERS = 100_000
_NAME_KEYS = ("name", "title", "label", "naam", "navn", "nom", "id")


def read_areas(path: PathLike) -> tuple[Area, ...]:
    """Every polygon in the file. Anything else is refused: a skipped area would be flown into."""
    document = read_json(path)
    with errors_at(path):
        polygons = [polygon for shape in shapes(document) for polygon in _polygons(shape)]
        if not polygons:
            raise InputError("the file holds no polygon")
        if sum(len(ring) for _, rings in polygons for ring in rings) > MAX_CORNERS:
            raise InputError(f"more than the limit of {MAX_CORNERS:,} corners")
        crs_name = stated_crs(document)
        crs = CoordinateSystem(crs_name) if crs_name else None
        return tuple(_area(name, rings, crs) for name, rings in polygons)


def _name(shape: Shape) -> str:
    properties = {key.lower(): value for key, value in shape.properties.items()}
    names = (*(properties.get(key) for key in _NAME_KEYS), shape.id)
    words = next((str(n).split() for n in names if n is not None and str(n).strip()), None)
    return " ".join(words) if words else f"feature {shape.number}"


def _polygons(shape: Shape) -> list[tuple[str, list[Any]]]:
    name = _name(shape)
    if shape.kind not in ("Polygon", "MultiPolygon"):
        found = f"is a {shape.kind}" if shape.kind else "has no geometry"
        raise InputError(f"{name} {found}: an area must be a Polygon or a MultiPolygon")
    parts = [shape.coordinates] if shape.kind == "Polygon" else shape.coordinates
    if not (_is_list_of_lists(parts) and all(map(_is_list_of_lists, parts))):
        raise InputError(f"{name}: its coordinates are not rings of corners")
    return [(f"{name} ({n})" if len(parts) > 1 else name, part) for n, part in enumerate(parts, 1)]


def _is_list_of_lists(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, list) for v in value)


def _area(name: str, rings: list[Any], crs: CoordinateSystem | None) -> Area:
    with errors_at(name):
        corners = [tuple(_corner(position, crs) for position in ring) for ring in rings]
    outline, *holes = (ring[:-1] if ring[:1] == ring[-1:] else ring for ring in corners)
    return Area(name, outline, tuple(holes))


def _corner(position: Any, crs: CoordinateSystem | None) -> LatLon:
    try:
        x, y = (float(str(value)) for value in position[:2] if isinstance(position, list))
    except (TypeError, ValueError, KeyError):
        raise InputError(f"corner {position!r:.60} is not [longitude, latitude]") from None
    return crs.to_lat_lon(x, y) if crs else (y, x)
