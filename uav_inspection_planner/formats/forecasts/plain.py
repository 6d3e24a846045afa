"""A plain table: a row for each time, or for each time and member."""

from __future__ import annotations

import csv
import io
import re
from collections import defaultdict
from dataclasses import replace

from ...model.errors import InputError
from .assembly import ForecastParts
from .columns import ForecastColumn, column_named, plain_name
from .stamps import parse_times

Rows = list[tuple[int, list[str]]]
"""Each row's line number and cells."""

_TIME = re.compile(r"(valid_?|forecast_)?(time(_?stamp)?|date(_?time)?)(_utc|_gmt)?")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$)")
"""A spreadsheet's error, such as #DIV/0!, is no comment."""
_HEAD_ROWS = 50
_OPEN_METEO_LABEL = re.compile(r"wind_?gusts_10m")


def split_rows(text: str) -> Rows:
    """The rows that hold something, split by the separator that most of the first lines have."""
    head = [line for line in text.split("\n", 400)[:400] if line.strip()]
    separator = max("\t;|,", key=lambda each: sum(each in line for line in head) > len(head) / 2)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    return [(line, cells) for line, cells in rows if any(cells) and not _COMMENT.match(cells[0])]


def cells_by_column(rows: Rows) -> tuple[dict[str, list[str]], list[str]]:
    """The columns under the first row's labels, and the name of each line."""
    (top, labels), *body = rows
    width = max(k for k, label in enumerate(labels, 1) if label)
    if len(set(filter(None, labels))) < len(list(filter(None, labels))):
        raise InputError(f"line {top}: two columns have the same name")
    for line, cells in body:
        if len(cells) < width or any(cells[width:]):
            raise InputError(f"line {line}: {len(cells)} values under {width} column names")
    columns = {label: [cells[k] for _, cells in body] for k, label in enumerate(labels) if label}
    return columns, [f"line {line}" for line, _ in body]


def from_table(rows: Rows) -> ForecastParts:
    heads = (k for k, (_, cells) in enumerate(rows[:_HEAD_ROWS]) if _time_labels(cells))
    if (head := next(heads, None)) is None:
        raise InputError("found no table with a `time` column")
    cells, places = cells_by_column(rows[head:])
    if not places:
        raise InputError("the table has no rows")
    labels = _time_labels(list(cells))
    if len(labels) > 1 and sorted(plain_name(label)[:4] for label in labels) != ["date", "time"]:
        raise InputError(f"it has several columns of times: {', '.join(labels)}")
    stamps = [" ".join(row) for row in zip(*(cells[label] for label in labels), strict=True)]
    time_s, zoned = parse_times(stamps, places, 0.0)
    columns = _columns(list(cells))
    # Open-Meteo's table, cut from under its heading, still has gusts for the hour before.
    parts = ForecastParts(any(map(_OPEN_METEO_LABEL.match, cells)))
    if not zoned and not plain_name(labels[-1]).endswith(("utc", "gmt")):
        parts.assumptions.append("the forecast's times state no zone, and are taken as UTC")
    parts.assumptions += _assumed(list(columns.values()))
    members = next((cells[label] for label in cells if plain_name(label) == "member"), None)
    rows_of = defaultdict(list)
    for k, member in enumerate(members or [""] * len(places)):
        rows_of[member].append(k)
    for member, its in rows_of.items():
        table = {
            replace(column, member=column.member + member): [cells[label][k] for k in its]
            for label, column in columns.items()
        }
        parts.add(time_s[its], [places[k] for k in its], table)
    return parts


def _time_labels(labels: list[str]) -> list[str]:
    """The column of times, or a date's and then a time's."""
    found = (label for label in labels if _TIME.fullmatch(plain_name(label)))
    return sorted(found, key=plain_name) if len(labels) > 1 else []


def _columns(labels: list[str]) -> dict[str, ForecastColumn]:
    columns = {label: named for label in labels if (named := column_named(label, open_meteo=False))}
    seen: dict[object, str] = {}
    for label, column in columns.items():
        if (first := seen.setdefault(replace(column, label="", unit=""), label)) != label:
            raise InputError(f"columns {first!r} and {label!r} hold the same thing: keep one")
    speeds = [column for column in columns.values() if column.quantity == "speed"]
    for label, column in columns.items():
        if column.quantity == "gust" and len({(c.height_m, c.unit) for c in speeds}) == 1:
            # A gust that says no more is at its mean's height, and in its unit.
            height_m = speeds[0].height_m if column.height_m is None else column.height_m
            columns[label] = replace(column, height_m=height_m, unit=column.unit or speeds[0].unit)
    return columns


def _assumed(columns: list[ForecastColumn]) -> list[str]:
    """Both assumptions err toward more wind."""
    winds = [column for column in columns if column.quantity in ("speed", "gust")]
    notes = []
    if any(not column.unit for column in winds):
        notes.append("the forecast's wind states no unit, and is taken as m/s")
    if any(column.height_m is None for column in winds):
        notes.append("the forecast's wind states no height, and is taken as 10 m above the sea")
    return notes
