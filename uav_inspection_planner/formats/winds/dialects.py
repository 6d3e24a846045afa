"""What the known formats say outside their columns' names: units, heights, zones and codes."""

from __future__ import annotations

import datetime
import math
import re
from dataclasses import dataclass, field, replace
from typing import Any

from ...model.errors import InputError
from ..tables import Column, Table
from ..tables.cells import fold, number, words
from ..tables.dates import parse_zone, zone_mentioned
from ..tables.table import as_text
from ..units import find_speed_unit
from .names import height_in

_UNIT_KEY = r"((wind ?)?(speed)? ?units?|einheit|enhed|eenheid|unite|calm threshold)"
_HEIGHT_KEY = (
    r"(sensor|anemometer|measurement|measuring|mast|wind) height( above \w+)?|height|messhoe?he"
    r"|malehojde|meethoogte|hauteur de mesure"
)
_ZONE_KEY = r"time ?zone|zeitzone|tidszone|tijdzone|fuseau horaire"
_MISSING_KEY = r"(missing|no ?data|invalid)[ _]?(data|values?)?( code| flag)?|fehlwert"


@dataclass
class Dialect:
    name: str | None = None
    unit: str | None = None
    height_m: float | None = None
    zone: datetime.tzinfo | None = None
    missing: set[float] = field(default_factory=set)


def dialect_of(table: Table) -> Dialect:
    """What the lines above the header state. Facts about one column are added to its notes."""
    rows = [cells for _, cells in table.preamble if cells]
    title = fold(" ".join(cell for cells in rows[:20] for cell in cells))
    names = [fold(column.name).lstrip("#") for column in table.columns]
    if "badc-csv" in title:
        return _badc(table, rows)
    if names[0] in ("yy", "yyyy") and "wspd" in names:
        return Dialect("NDBC", "m/s", zone=datetime.timezone.utc, missing={99.0})
    if "utc_offset_seconds" in title:
        return Dialect("Open-Meteo", zone=_open_meteo_zone(rows))
    facts = _facts(rows)
    if any(re.match(r"ch\d+(_|avg)", name) for name in names):
        _describe_channels(table, facts)
        return Dialect("NRG", zone=_stated(facts).zone, missing={-1000.0})
    stated = _stated(facts)
    if re.search(r"\btoa5\b", title):
        return replace(stated, name="Campbell TOA5", missing={-7999.0, 7999.0, -6999.0, 6999.0})
    return replace(stated, name="Windographer" if "windographer" in title else None)


def _facts(rows: list[list[str]]) -> list[tuple[str, str]]:
    """Lines such as `Time Zone: UTC-5`, as a folded key and a value."""
    facts = []
    for cells in rows:
        line = " ".join(cells).lstrip("# ")
        pair = re.fullmatch(r"([^:=]*[^\d:=])[:=](.*)", line, re.DOTALL)
        key, value = pair.groups() if pair else (cells[0], " ".join(cells[1:]))
        facts.append((fold(key), value.strip(" ,;")))
    return facts


def _stated(facts: list[tuple[str, str]]) -> Dialect:
    dialect = Dialect()
    for key, value in facts:
        if re.fullmatch(_UNIT_KEY, key) or (
            re.search("wind|speed", line := f"{key} {fold(value)}") and re.search(r" in |\(", line)
        ):
            dialect.unit = dialect.unit or find_speed_unit(f"{key} {fold(value)}")[0]
        if re.fullmatch(_HEIGHT_KEY, re.sub(r" ?[(\[]m[)\]]", "", key)):
            dialect.height_m = height_in(value) or height_in(f"{value} m")
        elif re.fullmatch(_ZONE_KEY, key):
            dialect.zone = parse_zone(value) or zone_mentioned(value)
        elif re.fullmatch(_MISSING_KEY, key):
            dialect.missing.add(number(value))
    return dialect


def _badc(table: Table, rows: list[list[str]]) -> Dialect:
    """Its `height` is the station's above the sea, and says nothing of the sensor."""
    described = {(*words(r[1]),): r[2:] for r in rows if r[0] == "long_name" and len(r) > 3}
    for index, column in enumerate(table.columns):
        unit = next(filter(None, reversed(described.get((*words(column.name),), []))), "")
        if find_speed_unit(fold(unit))[0]:
            table.columns[index] = replace(column, notes=unit)
    missing = {number(row[2]) for row in rows if row[0] == "missing_value" and len(row) > 2}
    return Dialect("BADC-CSV", zone=datetime.timezone.utc, missing=missing)


def _describe_channels(table: Table, facts: list[tuple[str, str]]) -> None:
    """Older NRG loggers name a column CH1Avg, and describe channel 1 above the table."""
    channels: dict[str, dict[str, str]] = {}
    channel: dict[str, str] = {}
    for key, value in facts:
        if key in ("channel", "channel #"):
            channel = channels.setdefault(value, {})
        channel[key] = value
    for index, column in enumerate(table.columns):
        if named := re.fullmatch(r"ch(\d+)(avg|max)", fold(column.name)):
            channel = channels.get(named[1], {})
            unit = channel.get("units", "")
            kind = "speed" if find_speed_unit(fold(unit))[0] else "dir" * (fold(unit) == "deg")
            notes = f"{kind} {channel.get('height', '')} ({unit})"
            table.columns[index] = replace(column, notes=notes)


def _open_meteo_zone(rows: list[list[str]]) -> datetime.tzinfo | None:
    for names, values in zip(rows, rows[1:], strict=False):
        place = dict(zip(map(fold, names), values, strict=False))
        if "utc_offset_seconds" in place:
            return _fixed_zone(place["utc_offset_seconds"])
    return None


def _fixed_zone(seconds: str) -> datetime.tzinfo:
    """Open-Meteo keeps one offset through a whole series, summer time or not."""
    if not abs(offset := number(seconds)) <= 14 * 3600:
        raise InputError(f"utc_offset_seconds {seconds!r:.40} is not an offset from UTC")
    return datetime.timezone(datetime.timedelta(seconds=math.floor(offset)))


def json_table(document: Any) -> tuple[Table, Dialect]:
    """An Open-Meteo response, or a plain list of rows."""
    if isinstance(document, list) and document and all(isinstance(r, dict) for r in document):
        if "utc_offset_seconds" not in document[0]:
            return Table.from_records(list(enumerate(document, 1)), "JSON", "row"), Dialect()
        if len(document) > 1:
            raise InputError(f"the file holds the wind of {len(document)} places: keep one")
        document = document[0]
    block = _wind_block(document)
    series, units = document[block], document.get(f"{block}_units")
    lengths = {len(values) if isinstance(values, list) else -1 for values in series.values()}
    if len(lengths) > 1 or -1 in lengths:
        raise InputError(f"the series under '{block}' are not lists of one length")
    units = units if isinstance(units, dict) else {}
    table = Table(
        [Column(index, name, as_text(units.get(name))) for index, name in enumerate(series)],
        lambda: enumerate(([*map(as_text, row)] for row in zip(*series.values(), strict=True)), 1),
        f"JSON, {block}",
        noun="sample",
        annotated=False,
    )
    offset = document.get("utc_offset_seconds")
    return table, Dialect("Open-Meteo", zone=None if offset is None else _fixed_zone(str(offset)))


def _wind_block(document: Any) -> str:
    for block in ("hourly", "minutely_15"):
        series = document.get(block) if isinstance(document, dict) else None
        if isinstance(series, dict) and any(re.match("wind_?speed", name) for name in series):
            return block
    raise InputError("not an Open-Meteo response with a wind speed under 'hourly' or 'minutely_15'")
