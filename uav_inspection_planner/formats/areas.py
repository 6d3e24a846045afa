"""No-fly areas and site boundaries, from GIS files and from tables of circles."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path
from typing import Any

from ..model.area import Area
from ..model.errors import InputError
from ..model.geo import LatLon
from .crs import coordinate_system
from .decoding import decode, read_bytes
from .features import LINKS, Feature, geojson_features, gis_features
from .files import PathLike, errors_at
from .findings import ReadingNotes
from .layouts.positions import read_positions
from .layouts.sources import LayoutChoices, open_layout
from .tables.cells import EITHER_MARK, is_missing, metres, words
from .text import parse_json
from .units import LENGTH_UNITS

MAX_CORNERS = 100_000
_NAME_KEYS = ("name", "title", "label", "naam", "navn", "nom", "id", "feature id")


def read_areas(path: PathLike) -> tuple[Area, ...]:
    """Every polygon and circle in a file, for the `no_fly` or the `boundary` of `place`.

    Args:
        path: GeoJSON, KML, KMZ, a GeoPackage or a shapefile, in which a circle is a point with a
            `radius`. It may also be a table with a position and a radius in each row.

    Raises:
        InputError: The file holds anything else, since a skipped area would be flown into.
    """
    findings, areas, corners = ReadingNotes(), [], 0
    with errors_at(path):
        features = gis_features(Path(path), data := read_bytes(path), findings)
        if features is None and Path(path).suffix.lower() in (".csv", ".tsv", ".xlsx"):
            features = _rows(Path(path), findings)
        elif features is None:
            features = list(geojson_features(parse_json(decode(data).text)))
        if LINKS in findings.warnings:
            raise InputError(f"{LINKS}: save their areas in one file")
        polygons = Counter((f.layer, f.number) for f in features if f.kind == "Polygon")
        for feature in features:
            for area in _areas(feature, polygons[feature.layer, feature.number] > 0):
                areas.append(area)
                if (corners := corners + sum(map(len, (area.outline, *area.holes)))) > MAX_CORNERS:
                    raise InputError(f"more than the limit of {MAX_CORNERS:,} corners")
        if not areas:
            raise InputError("the file holds no polygon")
    findings.issue_warnings(path)
    return tuple(areas)


def _rows(path: Path, findings: ReadingNotes) -> list[Feature]:
    """Positions are read as in a layout, with the datum and the grid that the table states."""
    try:
        table = open_layout(path, LayoutChoices(), findings)
        positions, _ = read_positions(table)
    except InputError as error:
        hint = " (flags apply to the layout, so say it in this file)" * ("--" in str(error))
        raise InputError(str(error).replace("turbine", "circle") + hint) from None
    for reason, rows in findings.dropped.items():
        raise InputError(f"{rows.first} cannot be read as a circle: {reason}")
    names = [column.label for column in table.table.columns]
    return [
        Feature(line, dict(zip(names, cells, strict=False)), "Point", (lon, lat))
        for (line, cells), (lat, lon) in zip(table.rows, positions, strict=True)
    ]


def _areas(feature: Feature, has_polygon: bool) -> list[Area]:
    given = {k.lower(): str(v) for k, v in feature.properties.items() if v is not None}
    names = (" ".join(given.get(key, "").split()) for key in _NAME_KEYS)
    name, kind = next(filter(None, names), f"feature {feature.number}"), feature.kind or ""
    parts = feature.coordinates if kind.startswith("Multi") else [feature.coordinates]
    with errors_at(name):
        radius = _radius_m(feature) if kind in ("Point", "MultiPoint", "Circle") else None
    if radius is None and kind == "Point" and has_polygon:
        return []  # It is where a map puts the polygon's label.
    if radius is None and kind not in ("Polygon", "MultiPolygon"):
        found = f"is a {kind}" if kind else "has no geometry"
        raise InputError(f"{name} {found}: an area must be a polygon, or a point with a radius")
    if not _is_nested(parts, 2 if radius else 3):
        raise InputError(f"{name}: its coordinates are not rings of corners")
    areas = []
    for number, part in enumerate(parts, 1):
        with errors_at(name):
            rings = [[_corner(p, feature.crs) for p in r] for r in ([[part]] if radius else part)]
        label = f"{name} ({number})" if len(parts) > 1 else name
        if radius:
            areas.append(Area.circle(label, rings[0][0], radius))
        else:
            outline, *holes = (tuple(r[:-1] if r[:1] == r[-1:] else r) for r in rings)
            areas.append(Area(label, outline, tuple(holes)))
    return areas


def _radius_m(feature: Feature) -> float | None:
    """In the unit of its own text, of its name, or of a property such as `radius_units`."""
    # A table may give the unit twice: in the column's name, and under it.
    stated = {" ".join(dict.fromkeys(words(k))): v for k, v in feature.properties.items()}
    given = {key: str(value) for key, value in stated.items() if value is not None}
    unit = next((given[k] for k in given if re.fullmatch(r"(radius )?(units?|uo ?m)", k)), "m")
    for key, value in given.items():
        named = re.fullmatch(r"(?:\w+ )?(?:radius|rayon|straal)(?: in)?(?! u) ?(.*)", key)
        if named and not is_missing(value) and not key.startswith(("rotor", "marker")):
            if (unit := (named[1] or unit).lower().replace(" ", "")) not in LENGTH_UNITS:
                raise InputError(f"the unit of its radius, {unit!r:.40}, is not understood")
            if not 0 < (radius := metres(value, LENGTH_UNITS[unit])) <= 1e6:
                raise InputError(f"its radius, {value:.40}, is not above 0 and up to 1,000 km")
            thousands = isinstance(stated[key], str) and re.fullmatch(
                rf"{EITHER_MARK}\D*", value.strip()
            )
            if thousands and radius * 1000 <= 1e6:
                raise InputError(f"its radius, {value}, may have a decimal or a thousands mark")
            return radius
    return None


def _is_nested(value: Any, depth: int) -> bool:
    inside = isinstance(value, list | tuple)
    return inside and (depth == 1 or bool(value) and all(_is_nested(v, depth - 1) for v in value))


def _corner(position: Any, crs: str | None) -> LatLon:
    try:
        x, y = (float(str(value)) for value in position[:2] if not isinstance(position, str))
    except (TypeError, ValueError, KeyError):
        raise InputError(f"corner {position!r:.60} is not [longitude, latitude]") from None
    return coordinate_system(crs).to_lat_lon(x, y) if crs not in (None, "EPSG:4326") else (y, x)
