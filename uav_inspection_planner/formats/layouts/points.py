"""Formats that give each turbine a point and some properties, brought to the shape of a table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...model.errors import InputError, name_some
from ..findings import ReadingNotes
from ..geojson import shapes, stated_crs
from ..tables import Column, Table
from .columns import Axes
from .names import role_of

MAX_TURBINES = 20_000


@dataclass(frozen=True)
class Source:
    """A layout's table, with what its format settles: where positions are, and in what system."""

    table: Table
    axes: Axes | None = None
    crs: str | None = None


class Points:
    """Collects the points of a file, and notes the shapes that are not points."""

    def __init__(self, kind: str, noun: str) -> None:
        self._kind, self._noun = kind, noun
        self._records: list[tuple[int, dict[Any, Any]]] = []
        self._others: dict[str, None] = {}

    def add(self, place: int, position: Any, properties: dict[Any, Any]) -> None:
        if not isinstance(position, list | tuple) or len(position) < 2:
            raise InputError(f"{self._noun} {place}: a point needs two coordinates")
        check_count(len(self._records) + 1)
        self._records.append((place, {"@x": position[0], "@y": position[1], **properties}))

    def leave_out(self, place: int, shape: str) -> None:
        self._others[f"{self._noun} {place} ({shape})"] = None

    def source(self, crs: str | None, findings: ReadingNotes, kind: str = "xy") -> Source:
        others = name_some(self._others, 5)
        if not self._records:
            raise InputError("the file has no points" + f", only {others}" * bool(others))
        if others:
            findings.warn(f"only points are turbines; left out {others}")
        table = Table.from_records(self._records, self._kind, self._noun)
        east, north = table.columns[:2]
        return Source(table, Axes((north,), (east,), kind), crs)


def check_count(turbines: int) -> None:
    if turbines > MAX_TURBINES:
        raise InputError(f"the layout has more than the limit of {MAX_TURBINES:,} turbines")


def geojson_source(document: Any, findings: ReadingNotes) -> Source:
    points = Points("GeoJSON", "feature")
    for shape in shapes(document):
        properties = {**shape.properties, "feature id": shape.id}
        if shape.kind == "Point":
            points.add(shape.number, shape.coordinates, properties)
        elif shape.kind == "MultiPoint" and isinstance(shape.coordinates, list):
            for position in shape.coordinates or [None]:
                points.add(shape.number, position, shared(properties, len(shape.coordinates)))
        elif shape.kind in ("LineString", "MultiLineString", "Polygon", "MultiPolygon"):
            points.leave_out(shape.number, shape.kind)
        else:
            found = f"an unknown geometry, {shape.kind!r}" if shape.kind else "no position"
            raise InputError(f"feature {shape.number} has {found}")
    return points.source(stated_crs(document), findings)


def shared(properties: dict[Any, Any], points: int) -> dict[Any, Any]:
    """Several points share a feature's sizes, but cannot share its id."""
    if points == 1:
        return properties
    sizes = ("hub", "rotor", "radius", "diameter", "deck", "bearing")
    return {k: v for k, v in properties.items() if role_of(Column(0, str(k))) in sizes}
