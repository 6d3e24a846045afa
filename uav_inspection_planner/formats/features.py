"""The features of GIS files, in GeoJSON's terms, for the readers of layouts and of areas.

GDAL reads the binary formats. It would pass over a broken placemark, and take a broken waypoint for
zero, so the text formats are read from their own trees.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

import shapely
from defusedxml import DefusedXmlException, ElementTree

from ..model.errors import InputError
from .decoding import MB, decode, is_zip, open_zip
from .findings import ReadingNotes
from .text import unfenced

MAX_XML_BYTES = 50 * MB
LINKS = "the KML links to other files, which were not read"
# GDAL is given only these, since some of its other formats can point to files and servers.
_BINARY = {b"\x00\x00\x27\x0a": "shapefile", b"(?s)SQLite format 3.{53}GP": "GeoPackage"}


class Feature(NamedTuple):
    """One geometry, with the number (from 1) and the properties of the feature that holds it."""

    number: int
    properties: dict[str, Any]
    kind: str | None
    coordinates: Any
    crs: str | None = "EPSG:4326"
    layer: str = ""


def geojson_features(document: Any, layer: str = "") -> Iterator[Feature]:
    """Every geometry, with collections opened. A feature that has none gives a kind of None."""
    if not isinstance(document, dict) or not document.keys() & {"type", "features"}:
        raise InputError("not GeoJSON: expected a FeatureCollection, a Feature or a geometry")
    features, crs = document.get("features", [document]), _stated_crs(document.get("crs"))
    if not isinstance(features, list):
        raise InputError("not GeoJSON: 'features' is not a list")
    for number, feature in enumerate(features, 1):
        if not (isinstance(feature, dict) and isinstance(feature.get("properties") or {}, dict)):
            raise InputError(f"feature {number}, or its 'properties', is not an object")
        properties = {**(feature.get("properties") or {}), "feature id": feature.get("id")}
        pending = [feature.get("geometry", feature)]
        while pending:
            shape = pending.pop()
            if not isinstance(shape, dict) or shape.get("type") in (None, "Feature"):
                yield Feature(number, properties, None, None, crs, layer)
            elif isinstance(members := shape.get("geometries"), list) and members:
                pending += reversed(members)
            else:
                # ED-318 gives a circle's radius as the point's `extent`, and others beside it.
                extent = shape["extent"] if isinstance(shape.get("extent"), dict) else shape
                own = {k: v for k, v in extent.items() if k.startswith("radius")} | properties
                points = shape.get("coordinates", shape.get("center"))
                yield Feature(number, own, str(shape["type"]), points, crs, layer)


def _stated_crs(crs: Any) -> str | None:
    """The `crs` member that GIS programs still write for projected data."""
    if crs is None or isinstance(crs, str):
        return crs
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(properties, dict) and properties.keys() & {"name", "code"}:
        return str(properties.get("name") or f"EPSG:{properties.get('code')}")
    raise InputError("the 'crs' member names no coordinate system")


def gis_features(path: Path, data: bytes, findings: ReadingNotes) -> list[Feature] | None:
    """Those of a shapefile, GeoPackage, GPX or KML, zipped or not. None for any other file."""
    if is_zip(data):
        return _unzipped(data, findings)
    if kind := next((_BINARY[magic] for magic in _BINARY if re.match(magic, data)), None):
        findings.understood["format"] = kind
        return list(_gdal_features(path, findings))
    if not re.match(rb"[\s\0\xbb\xbf\xef\xfe\xff]*(```\w*\s*)?<\0*[?!a-zA-Z]", data[:1000]):
        return None
    root = _xml_root(data)
    findings.understood["format"] = "GPX" if root.tag == "gpx" else "KML"
    if root.find(".//NetworkLink") is not None:
        findings.warn(LINKS)
    return list(_gpx_features(root) if root.tag == "gpx" else _kml_features(root))


def _unzipped(data: bytes, findings: ReadingNotes) -> list[Feature] | None:
    """Each file of the archive is a layer."""
    features: list[Feature] = []
    with open_zip(data) as archive, tempfile.TemporaryDirectory() as folder:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        mains = [name for name in names if name.lower().endswith((".shp", ".gpkg", ".kml", ".gpx"))]
        for number, main in enumerate(mains):
            stem, content = main.rpartition(".")[0].lower(), archive.read(main)
            own = [name for name in names if name.lower().rpartition(".")[0] == stem]
            copies = {name: Path(folder, f"{number}{Path(name).suffix.lower()}") for name in own}
            for name, copy in copies.items():
                copy.write_bytes(archive.read(name))
            if is_zip(content) or (found := gis_features(copies[main], content, findings)) is None:
                raise InputError(f"{main} in the archive is not what its name says")
            features += [f._replace(layer=f.layer or Path(main).stem) for f in found]
            findings.understood["format"] += ", zipped"
    return features if mains else None


def _gdal_features(path: Path, findings: ReadingNotes) -> Iterator[Feature]:
    import pyogrio.raw

    where, kind = path.resolve(), findings.understood["format"]
    if kind == "shapefile" and not any(path.with_suffix(end).exists() for end in (".dbf", ".DBF")):
        findings.warn("the shapefile has no .dbf beside it, so its attributes were not read")
    try:
        for layer in (name for name, geometry in pyogrio.list_layers(where) if geometry):
            about, _, wkb, values = pyogrio.raw.read(where, layer=layer, force_2d=True)
            if (crs := None if "Undefined" in str(about["crs"]) else about["crs"]) is None:
                findings.warn("the file states no coordinate system (a shapefile's is in its .prj)")
            records, shapes = [], shapely.from_wkb(wkb)
            for shape, *row in zip(shapes, *(v.tolist() for v in values), strict=True):
                given = {k: v for k, v in zip(about["fields"], row, strict=True) if v == v}
                records.append({"geometry": shape and shape.__geo_interface__, "properties": given})
            name = layer * (kind == "GeoPackage")
            yield from geojson_features({"features": records, "crs": crs}, name)
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        cause = str(error).replace(f"{where.parent}/", "").partition("\n")[0]
        raise InputError(f"not a readable {kind}: {cause:.200}") from None


def _xml_root(data: bytes) -> Element:
    """With the namespaces taken off the tags."""
    if len(data) > MAX_XML_BYTES:
        raise InputError(f"the KML or GPX is larger than the limit of {MAX_XML_BYTES / MB:g} MB")
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    declared = re.match(rb"""(?i)\s*<\?xml[^>]*encoding=["'](?!utf)([-\w]+)""", data)
    text = unfenced(decode(data, declared[1].decode() if declared else None).text)
    try:
        root: Element = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text))
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError("the XML defines entities, which KML and GPX have no use for") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _gpx_features(root: Element) -> Iterator[Feature]:
    for number, item in enumerate((e for e in root if e.tag in ("wpt", "rte", "trk")), 1):
        properties = {e.tag: e.text for e in item.findall("name") + item.findall("extensions//*")}
        kind = "Point" if item.tag == "wpt" else "Track"
        yield Feature(number, properties, kind, (item.get("lon"), item.get("lat")))


def _kml_features(root: Element) -> Iterator[Feature]:
    for number, mark in enumerate(root.iter("Placemark"), 1):
        data = {item.get("name"): item.findtext("value") for item in mark.iter("Data")}
        data |= {item.get("name"): item.text for item in mark.iter("SimpleData")}
        properties = {"name": mark.findtext("name"), "feature id": mark.get("id")}
        properties |= {key: value for key, value in data.items() if key and value}
        shapes: list[tuple[str | None, object]] = []
        for shape in mark.iter():
            if shape.tag == "Point":
                shapes += [("Point", position) for position in _positions(shape) or [[]]]
            elif shape.tag == "Model":
                position = [shape.findtext(f"Location/{a}") for a in ("longitude", "latitude")]
                shapes.append(("Point", position))
            elif shape.tag == "Polygon":
                rings = shape.findall("outerBoundaryIs/*") + shape.findall("innerBoundaryIs/*")
                shapes.append(("Polygon", list(map(_positions, rings))))
            elif shape.tag in ("LineString", "Track"):
                shapes.append((shape.tag, None))
        bare = "LinearRing" if mark.find(".//LinearRing") is not None else None
        yield from (Feature(number, properties, *shape) for shape in shapes or [(bare, None)])


def _positions(shape: Element) -> list[list[str]]:
    text = re.sub(r"\s*,\s*", ",", shape.findtext("coordinates") or "")
    # Decimal commas make four parts or more, and two of them would pass for a position.
    return [position.split(",") if position.count(",") < 3 else [] for position in text.split()]
