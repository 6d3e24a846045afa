"""A layout of any format, brought to the shape of a table."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ...model.errors import InputError, name_some
from ..decoding import decode, is_zip, read_bytes
from ..features import Feature, geojson_features, gis_features
from ..files import errors_at
from ..findings import ReadingNotes
from ..tables import Column, Table, text_table, workbook_table
from ..tables.cells import fold
from ..text import parse_json, unfenced
from .names import role_of

MAX_TURBINES = 20_000
_OTHER_SHAPES = re.compile(r"(Multi)?(LineString|Polygon)|LinearRing|Track")


@dataclass(frozen=True)
class LayoutChoices:
    """What a user may say about a layout file. `read_layout` describes each field."""

    crs: str | None = None
    hub_height_m: float | None = None
    rotor_diameter_m: float | None = None
    id_column: str | None = None
    lat_column: str | None = None
    lon_column: str | None = None
    hub_height_column: str | None = None
    rotor_diameter_column: str | None = None
    sheet: str | None = None
    encoding: str | None = None


class LayoutTable:
    """A table being read. Points have their x and y first, in the system `crs` if one is stated."""

    def __init__(self, choices: LayoutChoices, findings: ReadingNotes, table: Table) -> None:
        self.choices, self.findings, self.table = choices, findings, table
        self.crs: str | None = None
        self.of_points = bool(table.columns) and table.columns[0].name == "@x"
        self.rows = list(islice(table.rows(findings), MAX_TURBINES + 1))
        if len(self.rows) > MAX_TURBINES:
            raise InputError(f"the layout has more than the limit of {MAX_TURBINES:,} turbines")
        if not self.rows:
            raise InputError("the layout has no turbines")
        findings.understood["format"] = table.format

    def texts(self, *columns: Column) -> list[str]:
        """For each row, these cells joined by spaces."""
        return [" ".join(cells[c.index].strip() for c in columns) for _, cells in self.rows]

    def each(self, read: Callable[..., Any], *values: Iterable[Any]) -> list[Any]:
        """Like `map`, with the row's place in any error."""
        results = []
        for (line, _), *arguments in zip(self.rows, *values, strict=True):
            with errors_at(self.table.place(line)):
                results.append(read(*arguments))
        return results

    def with_role(self, *roles: str) -> list[Column]:
        """The columns that have these roles, in the order of the roles."""
        return [c for role in roles for c in self.table.columns if role_of(c) == role]


def open_layout(path: Path, choices: LayoutChoices, findings: ReadingNotes) -> LayoutTable:
    """The format is told from the content."""
    data, score = read_bytes(path), partial(_suits_layout, choices=choices)
    layout = partial(LayoutTable, choices, findings)
    if (features := gis_features(path, data, findings)) is not None:
        return _points(features, findings.understood["format"], choices, findings)
    if is_zip(data):
        return layout(workbook_table(data, choices.sheet, score, findings))
    decoded = decode(data, choices.encoding)
    findings.understood["encoding"] = decoded.encoding + " (assumed)" * decoded.guessed
    text, suffix = unfenced(decoded.text), path.suffix.lower()
    if suffix in (".yaml", ".yml") or re.search(r"^(layouts|wind_farm):", text, re.MULTILINE):
        from .windio import windio_features

        return _points(windio_features(text, path, findings), "windIO YAML", choices, findings)
    if suffix not in (".json", ".geojson") and not re.match(r"\s*(\[\s*)?\{", text):
        return layout(text_table(text, score))
    document = parse_json(text)
    records = document.get("turbines") if isinstance(document, dict) else document
    if not isinstance(records, list):
        return _points(list(geojson_features(document)), "GeoJSON", choices, findings)
    if not all(isinstance(record, dict) for record in records):
        raise InputError("expected GeoJSON, or a list of objects with lat and lon")
    table = Table.from_records(list(enumerate(records, 1)), "JSON", "turbine")
    members = document.items() if isinstance(document, dict) else []
    table.preamble = [(0, [f"{k}: {v}"]) for k, v in members if isinstance(v, str | int)]
    return layout(table)


def _suits_layout(columns: list[Column], choices: LayoutChoices) -> int:
    roles, names = set(map(role_of, columns)), {fold(column.name) for column in columns}
    north = roles & {"lat", "some lat", "y"} or fold(str(choices.lat_column or "\0")) in names
    east = roles & {"lon", "some lon", "x"} or fold(str(choices.lon_column or "\0")) in names
    return 2 if north and east else int("pair" in roles and len(columns) > 1)


def _points(
    features: list[Feature], kind: str, choices: LayoutChoices, findings: ReadingNotes
) -> LayoutTable:
    noun = "placemark" if "KML" in kind else "turbine" if "windIO" in kind else "feature"
    layers = list(dict.fromkeys(f.layer for f in features if "Point" in str(f.kind)))
    if len(layers) > 1:
        wanted = re.escape(choices.sheet) if choices.sheet else r"doc|.*(turbin|wtg).*"
        if len(chosen := [n for n in layers if re.fullmatch(wanted, n, re.IGNORECASE)]) != 1:
            raise InputError(f"the layers {name_some(layers)} hold points: choose one with --sheet")
        findings.warn(f"read only the layer {chosen[0]} of {name_some(layers)}; --sheet chooses")
        features = [feature for feature in features if feature.layer == chosen[0]]
    points, others = [], dict[str, None]()
    for f in features:
        if f.kind in ("Point", "MultiPoint"):
            many = f.kind == "MultiPoint" and isinstance(f.coordinates, list | tuple)
            points += [(f, p) for p in (f.coordinates or [None] if many else [f.coordinates])]
        elif _OTHER_SHAPES.fullmatch(f.kind or ""):
            others[f"{noun} {f.number} ({f.kind})"] = None
        else:
            found = f"an unknown geometry, {f.kind!r}" if f.kind else "no position"
            raise InputError(f"{noun} {f.number} has {found}")
    if not points:
        raise InputError("the file has no points" + f", only {name_some(others, 5)}" * bool(others))
    if others:
        findings.warn(f"only points are turbines; left out {name_some(others, 5)}")
    records, counts = [], Counter(f.number for f, _ in points)
    for f, position in points:
        if not isinstance(position, list | tuple) or len(position) < 2:
            raise InputError(f"{noun} {f.number}: a point needs two coordinates")
        # Several points share a feature's sizes, but cannot share its id.
        barred = ("id", "name", "serial", "pair") if counts[f.number] > 1 else ()
        own = {k: v for k, v in f.properties.items() if role_of(Column(0, k)) not in barred}
        records.append((f.number, {"@x": position[0], "@y": position[1], **own}))
    layout = LayoutTable(choices, findings, Table.from_records(records, kind, noun))
    layout.crs = points[0][0].crs
    return layout
