"""Telling a layout's format from its content."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

from ...model.errors import InputError
from ..decoding import decode, is_zip, read_bytes
from ..findings import ReadingNotes
from ..tables import Table, text_table, workbook_table
from ..text import parse_json, unfenced
from .choices import LayoutChoices
from .columns import suits_layout
from .kml import declared_encoding, kml_in, kml_source, kmz_source
from .points import Source, check_count, geojson_source

GUESSED = " (assumed)"


def open_source(path: Path, choices: LayoutChoices, findings: ReadingNotes) -> Source:
    data = read_bytes(path)
    score = partial(suits_layout, choices=choices)
    if is_zip(data):
        if (document := kml_in(data, findings)) is not None:
            return kmz_source(document, findings)
        return _table_source(workbook_table(data, choices.sheet, score, findings))
    decoded = decode(data, choices.encoding or declared_encoding(data))
    findings.understood["encoding"] = decoded.encoding + GUESSED * decoded.guessed
    text, suffix = unfenced(decoded.text), path.suffix.lower()
    if re.match(r"\s*<[?!a-zA-Z]", text):
        return kml_source(text, findings)
    if suffix in (".yaml", ".yml") or re.search(r"^(layouts|wind_farm):", text, re.MULTILINE):
        from .windio import windio_source

        return windio_source(text, path.parent, findings)
    if suffix in (".json", ".geojson") or re.match(r"\s*(\[\s*)?\{", text):
        return _json_source(parse_json(text), findings)
    return _table_source(text_table(text, score))


def _json_source(document: object, findings: ReadingNotes) -> Source:
    """GeoJSON, or a list of turbines such as `layout --json` prints."""
    records = document.get("turbines") if isinstance(document, dict) else document
    if not isinstance(records, list):
        return geojson_source(document, findings)
    check_count(len(records))
    if not all(isinstance(record, dict) for record in records):
        raise InputError("expected GeoJSON, or a list of objects with lat and lon")
    return Source(Table.from_records(list(enumerate(records, 1)), "JSON", "turbine"))


def _table_source(table: Table) -> Source:
    """A table may name its coordinate system in a title or in a column's name."""
    texts = [*(c.label for c in table.columns), *(" ".join(row) for _, row in table.preamble)]
    codes = set(re.findall(r"EPSG[:_ ]*(\d{4,5})", " ".join(texts), re.IGNORECASE)) - {"4326"}
    return Source(table, crs=f"EPSG:{codes.pop()}" if len(codes) == 1 else None)
