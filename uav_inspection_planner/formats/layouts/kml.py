"""Turbines from the placemarks of KML and KMZ files."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ...model.errors import InputError
from ..decoding import MB, decode, open_zip
from ..findings import ReadingNotes
from .points import Points, Source, shared

MAX_XML_BYTES = 50 * MB
_OTHER_SHAPES = ("LineString", "Polygon", "LinearRing", "Track")


def kml_in(data: bytes, findings: ReadingNotes) -> bytes | None:
    """The main document of a KMZ archive, or None if it is another kind of archive."""
    with open_zip(data) as archive:
        members = [m for m in archive.infolist() if m.filename.lower().endswith(".kml")]
        members = [m for m in members if not m.filename.startswith("__MACOSX")]
        if not members:
            return None
        main = min(members, key=lambda member: member.filename.lower() != "doc.kml")
        if len(members) > 1:
            findings.warn(f"read only {main.filename} of the archive's {len(members)} KML files")
        _check_size(main.file_size)
        return archive.read(main)


def declared_encoding(data: bytes) -> str | None:
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([-\w]+)""", data)
    encoding = declared[1].decode() if declared else None
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    return None if encoding is None or encoding.lower().startswith("utf") else encoding


def kmz_source(document: bytes, findings: ReadingNotes) -> Source:
    return kml_source(decode(document, declared_encoding(document)).text, findings, "KMZ")


def kml_source(text: str, findings: ReadingNotes, kind: str = "KML") -> Source:
    _check_size(len(text))
    points = Points(kind, "placemark")
    for place, placemark in enumerate(_placemarks(text, findings), 1):
        positions = list(_positions(placemark))
        properties = shared(_properties(placemark), len(positions))
        for position in positions:
            points.add(place, position, properties)
        if not positions:
            shape = next((e.tag for e in placemark.iter() if e.tag in _OTHER_SHAPES), None)
            if shape is None:
                raise InputError(f"placemark {place} has no position")
            points.leave_out(place, shape)
    return points.source("EPSG:4326", findings, "degrees")


def _check_size(size: int) -> None:
    if size > MAX_XML_BYTES:
        raise InputError(f"the KML is larger than the limit of {MAX_XML_BYTES / MB:g} MB")


def _placemarks(text: str, findings: ReadingNotes) -> Iterator[Element]:
    try:
        for _, element in iterparse(io.StringIO(re.sub(r"^\s*<\?xml.*?\?>", "", text))):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag == "NetworkLink":
                findings.warn("the KML links to other files, which were not read")
            elif element.tag == "Placemark":
                yield element
                element.clear()
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError("the XML defines entities, which KML has no use for") from None


def _positions(placemark: Element) -> Iterator[list[str]]:
    for point in placemark.iter("Point"):
        parts = (point.findtext("coordinates") or "").split(",")
        # Decimal commas make four parts or more, and two of them would pass for a position.
        yield parts if len(parts) <= 3 else []
    for model in placemark.iter("Model"):
        yield [model.findtext(f"Location/{axis}") or "" for axis in ("longitude", "latitude")]


def _properties(placemark: Element) -> dict[str, str | None]:
    properties = {"name": placemark.findtext("name"), "feature id": placemark.get("id")}
    extended = {data.get("name"): data.findtext("value") for data in placemark.iter("Data")}
    extended |= {data.get("name"): data.text for data in placemark.iter("SimpleData")}
    return {**properties, **{key: value for key, value in extended.items() if key and value}}
