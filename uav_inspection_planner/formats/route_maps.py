"""Routes as GeoJSON and KML, with heights above the sea."""

from __future__ import annotations

import json
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ..model.parked_rotor import ParkedRotor
from ..model.site import Site
from ..model.sortie import Routes

Position = tuple[float, float, float]
"""Longitude, latitude and height."""

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_COLOURS = ("ff00a5ff", "ffffbf00", "ff7fff00", "ffff66ff", "ff00ffff", "ff6060ff")


class _MapItem(NamedTuple):
    """A point, or else one or more lines."""

    properties: dict[str, Any]
    point: Position | None = None
    lines: tuple[list[Position], ...] = ()


def xml_safe(text: str) -> str:
    """With a mark in place of each character that XML cannot hold, even escaped."""
    return _NOT_IN_XML.sub("\ufffd", text)


def sortie_numbers(routes: Routes) -> list[int]:
    """Each sortie's place among its dock's, from 1."""
    seen: Counter[str] = Counter()
    numbers = []
    for sortie in routes.sorties:
        seen[sortie.dock] += 1
        numbers.append(seen[sortie.dock])
    return numbers


def geojson_text(site: Site, routes: Routes) -> str:
    features = [
        {"type": "Feature", "properties": feature.properties, "geometry": _geometry(feature)}
        for feature in _features(site, routes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


def _geometry(feature: _MapItem) -> dict[str, Any]:
    if feature.point:
        return {"type": "Point", "coordinates": feature.point}
    if len(feature.lines) == 1:
        return {"type": "LineString", "coordinates": feature.lines[0]}
    return {"type": "MultiLineString", "coordinates": feature.lines}


def kml_text(site: Site, routes: Routes) -> str:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    wind = routes.wind
    _text(document, "name", f"Sorties in {wind.speed:g} m/s from {wind.from_deg:03.0f}°")
    for k, colour in enumerate(_COLOURS):
        line = SubElement(SubElement(document, "Style", id=f"route{k}"), "LineStyle")
        _text(line, "color", colour)
        _text(line, "width", "2")
    styles = {dock.id: f"#route{k % len(_COLOURS)}" for k, dock in enumerate(site.docks)}
    mode = "absolute" if site.config.flyable else "clampToGround"
    folders: dict[str, Element] = {}
    for feature in _features(site, routes):
        if (kind := feature.properties["kind"]) not in folders:
            folders[kind] = SubElement(document, "Folder")
            _text(folders[kind], "name", f"{kind.capitalize()}s")
        _placemark(folders[kind], feature, styles.get(feature.properties["dock"], "#route0"), mode)
    indent(root, " ")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode") + "\n"


def _placemark(folder: Element, feature: _MapItem, style: str, mode: str) -> None:
    """It has no description, since viewers show that as HTML."""
    mark = SubElement(folder, "Placemark")
    _text(mark, "name", feature.properties["name"])
    _text(mark, "styleUrl", style)
    data = SubElement(mark, "ExtendedData")
    for key, value in feature.properties.items():
        if key != "name" and value is not None:
            text = ", ".join(value) if isinstance(value, tuple) else str(value)
            _text(SubElement(data, "Data", name=key), "value", text)
    parent = SubElement(mark, "MultiGeometry") if len(feature.lines) > 1 else mark
    for positions in [[feature.point]] if feature.point else feature.lines:
        shape = SubElement(parent, "Point" if feature.point else "LineString")
        _text(shape, "altitudeMode", mode)
        _text(shape, "coordinates", " ".join(f"{x:.7f},{y:.7f},{z:g}" for x, y, z in positions))


def _text(parent: Element, tag: str, text: str) -> None:
    SubElement(parent, tag).text = xml_safe(text)


def _features(site: Site, routes: Routes) -> Iterator[_MapItem]:
    for sortie, number in zip(routes.sorties, sortie_numbers(routes), strict=True):
        properties = {
            "kind": "sortie",
            "name": f"{sortie.dock} sortie {number}",
            "dock": sortie.dock,
            "turbines": sortie.turbines,
            "duration_s": round(sortie.duration_s, 1),
            "energy_wh": round(sortie.energy_wh, 2),
        }
        yield _MapItem(properties, lines=_lines(site, [point[:3] for point in sortie.waypoints]))
    for dock in site.docks:
        lat, lon, height = site.home(dock.id)
        place = round(lon, 7), round(lat, 7), height
        yield _MapItem({"kind": "dock", "name": f"dock {dock.id}", "dock": dock.id}, place)
    served_by = {name: dock.id for dock in site.docks for name in dock.turbines}
    waiting = set(routes.waiting)
    for turbine in site.farm.turbines:
        name = turbine.id
        about = {"kind": "turbine", "name": name, "dock": served_by.get(name)}
        place = turbine.lon, turbine.lat, turbine.hub_height_m or 0.0
        yield _MapItem({**about, "waiting": name in waiting}, place)
    for name, pose in routes.rotors.items():
        about = {"kind": "rotor", "name": f"{name} parked", "dock": served_by.get(name)}
        outlines = _outlines(site.parked(name, pose))
        lines = tuple(line for outline in outlines for line in _lines(site, outline))
        yield _MapItem({**about, **asdict(pose)}, lines=lines)


def _outlines(rotor: ParkedRotor) -> list[Any]:
    """Each blade's edges, the nacelle's middle line, and the tower's axis."""
    edges = rotor.surface(np.linspace(0, rotor.model.blade.length_m, 13), 2)
    blades = [np.vstack([rotor.hub, *blade[:, 0], *blade[::-1, 1], rotor.hub]) for blade in edges]
    middle, half = rotor.nacelle
    nacelle = [rotor.hub, rotor.to_farm(middle + (half[0], 0, 0))]
    return [*blades, nacelle, rotor.to_farm([(0, 0, 0), (0, 0, rotor.hub_height_m)])]


def _lines(site: Site, points: Sequence[Position]) -> tuple[list[Position], ...]:
    """A line in the farm's frame, cut where it crosses the date line, as viewers need."""
    xs, ys, zs = np.transpose(points).tolist()
    lats, lons = site.farm.frame.to_latlon(xs, ys)
    lines: list[list[Position]] = [[]]
    for z, lat, lon in zip(zs, lats, lons, strict=True):
        if lines[-1] and abs(lon - lines[-1][-1][0]) > 180:
            last_lon, last_lat, last_z = lines[-1][-1]
            edge = math.copysign(180.0, last_lon)
            share = (edge - last_lon) / ((lon + 2 * edge - last_lon) or 1.0)
            cut_lat = round(last_lat + (lat - last_lat) * share, 7)
            cut_z = round(last_z + (z - last_z) * share, 2)
            lines[-1].append((edge, cut_lat, cut_z))
            lines.append([(-edge, cut_lat, cut_z)])
        lines[-1].append((round(lon, 7), round(lat, 7), round(z, 2)))
    return tuple(lines)
