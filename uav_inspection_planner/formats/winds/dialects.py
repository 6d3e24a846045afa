"""Each kind of wind file as a table, with what the file says outside its columns' names."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ...model.errors import InputError
from ..findings import ReadingNotes
from ..nmea import NmeaWindParser, checksum_of
from ..tables import Column, Table
from ..tables.cells import fold, is_missing, number, words
from ..tables.splitting import lines_of
from ..tables.table import as_text
from ..units import find_speed_unit
from .columns import HEIGHT_KEY, ZONE_KEY, height_in

_UNIT_KEY = r"((wind ?)?(speed)? ?units?|einheit|enhed|eenheid|unite|calm threshold)"
_TIMES_IN = re.compile(
    r"(?i:\b(?:time|date)\w*\b.*?) in (?!ISO|Y|DD)([A-Z]{3}.*|[A-Z]\w+/.*|local.*)"
)
_MISSING_KEY = r"(missing|no ?data|invalid)[ _]?(data|values?)?( code| flag)?|fehlwert"
_CLOCK = re.compile(r"\$(..(ZDA|RMC),[^*]{0,200})\*([0-9A-Fa-f]{2})")
_PREFIX = re.compile(
    r"(?:[\w/.-]+[ ,;\t]+){0,3}[\w/.-]*\d:\d\d:[\d.]+(?: ?[-+][\d:]+|Z| [AP]M| [A-Z]{2,3}[TC]\b)?"
    r"|\d{8}T?\d{6}(?:\.\d+)?Z?|\d{10,13}(?:\.\d+)?"
)


@dataclass(frozen=True)
class WindChoices:
    """What a user may say about a wind file. `read_wind` describes each field."""

    unit: str | None = None
    height_m: float | None = None
    speed_column: str | None = None
    direction_column: str | None = None
    gust_column: str | None = None
    time_column: str | None = None
    date_order: str | None = None
    time_zone: str | None = None
    bearing_offset_deg: float | None = None
    sheet: str | None = None


@dataclass
class WindTable:
    """A table being read, with what its file states for all of its columns."""

    choices: WindChoices
    findings: ReadingNotes
    table: Table
    dialect: str | None = None
    unit: str | None = None
    height_m: float | None = None
    zone: str | None = None
    missing: set[float] = field(default_factory=set)

    @cached_property
    def sample(self) -> dict[Column, list[str]]:
        """The first values of each column, without those that are missing."""
        rows = self.table.sample()
        texts = {c: [cells[c.index].strip() for cells in rows] for c in self.table.columns}
        return {c: [text for text in cells if not is_missing(text)] for c, cells in texts.items()}

    def chosen(self, role: str) -> Column | None:
        choice = getattr(self.choices, f"{role}_column")
        return self.table.column(choice, f"--{role}-column") if choice else None

    def annotate(self, column: Column, note: str) -> None:
        self.table.columns[column.index] = replace(column, notes=f"{column.notes} {note}".strip())


def read_preamble(wind: WindTable) -> WindTable:
    """Takes in the lines above the header. Facts about one column are added to its notes."""
    rows = [cells for _, cells in wind.table.preamble if cells]
    title = fold(" ".join(cell for cells in rows[:20] for cell in cells))
    names = [fold(column.name).lstrip("#") for column in wind.table.columns]
    if "badc-csv" in title:
        # Its `height` is the station's above the sea, and says nothing of the sensor.
        described = {(*words(r[1]),): r[2:] for r in rows if r[0] == "long_name" and len(r) > 3}
        for column in wind.table.columns:
            unit = next(filter(None, reversed(described.get((*words(column.name),), []))), "")
            wind.annotate(column, unit if find_speed_unit(fold(unit))[0] else "")
        missing = {number(row[2]) for row in rows if row[0] == "missing_value" and len(row) > 2}
        return replace(wind, dialect="BADC-CSV", zone="UTC", missing=missing)
    if names[:1] in (["yy"], ["yyyy"]) and "wspd" in names:
        return replace(wind, dialect="NDBC", unit="m/s", zone="UTC", missing={99.0})
    facts = _facts(rows)
    if stated := dict(facts).get("utc_offset_seconds"):
        # Open-Meteo keeps one offset through a whole series, summer time or not.
        if not abs(offset := number(stated)) <= 14 * 3600:
            raise InputError(f"utc_offset_seconds {stated!r:.40} is not an offset from UTC")
        return replace(wind, dialect="Open-Meteo", zone=f"{offset / 3600:+.9g}")
    zones = {key: value for key, value in facts if ZONE_KEY.fullmatch(key) and value}
    # The zone of the data may differ from that of the site.
    wind.zone = zones.get(min(zones, key=lambda k: bool(re.match("site|local", k)), default=""))
    if any(re.match(r"ch\d+(_|avg)", name) for name in names):
        _describe_channels(wind, facts)
        return replace(wind, dialect="NRG", missing={-1000.0})
    for key, value in facts:
        _take_fact(wind, key, value)
    if re.search(r"\btoa5\b", title):
        return replace(wind, dialect="Campbell TOA5", missing={-7999.0, 7999.0, -6999.0, 6999.0})
    return replace(wind, dialect="Windographer" if "windographer" in title else None)


def _facts(rows: list[list[str]]) -> list[tuple[str, str]]:
    """Folded keys and values: `Time Zone: -5`, names over values, or each name before its value."""
    facts: list[tuple[str, str]] = []
    for cells, under in zip(rows, [*rows[1:], []], strict=False):
        line = " ".join(cells).lstrip("# ")
        named = "utc_offset_seconds" in cells or len(list(filter(None, cells))) > 3
        if named and len(under) == len(cells) and not re.search(r"[:=]|(^| )[-+]?\d", line):
            facts += zip(cells, under, strict=True)
        elif pair := re.fullmatch(r"([^:=]*[^\d:=])[:=](.*)", line, re.DOTALL):
            facts.append((pair[1], pair[2]))
        else:
            facts.append((cells[0].lstrip("# "), " ".join(cells[1:])))
            facts += zip(cells[::2], cells[1::2], strict=False) if named else ()
        facts += [("times in", zone) for zone in _TIMES_IN.findall(line)]
    return [(fold(key), value.strip(" ,;")) for key, value in facts]


def _take_fact(wind: WindTable, key: str, value: str) -> None:
    line = f"{key} {fold(value)}"
    described = re.search("wind|speed", line) and re.search(r" in |\(", line)
    if re.fullmatch(_UNIT_KEY, key) or described:
        unit = find_speed_unit(line)[0]
        # A legend such as KNMI's gives each column its own unit.
        for column in (c for c in wind.table.columns if unit and fold(c.name) == key):
            wind.annotate(column, f"({unit})")
        wind.unit = wind.unit or unit
    if re.search("direction|richtung", line) and re.search(r"\bin |\(|unit", line):
        for column in wind.table.columns:
            if re.search("dir|richt|^[wd]d$", fold(column.name)):
                wind.annotate(column, " ".join(re.findall(r"\btens of deg|\bradians", line)))
    if HEIGHT_KEY.fullmatch(key):
        wind.height_m = height_in(value) or height_in(f"{value} {'ft' if 'ft' in key else 'm'}")
    elif re.fullmatch(_MISSING_KEY, key):
        wind.missing.add(number(value))


def _describe_channels(wind: WindTable, facts: list[tuple[str, str]]) -> None:
    """Older NRG loggers name a column CH1Avg, and describe channel 1 above the table."""
    channels: dict[str, dict[str, str]] = {}
    channel: dict[str, str] = {}
    for key, value in facts:
        if key in ("channel", "channel #"):
            channel = channels.setdefault(value, {})
        channel[key] = value
    for column in wind.table.columns:
        if named := re.fullmatch(r"ch(\d+)(avg|max)", fold(column.name)):
            unit, height = (channels.get(named[1], {}).get(k, "") for k in ("units", "height"))
            kind = "speed" if find_speed_unit(fold(unit))[0] else "dir" * (fold(unit) == "deg")
            wind.annotate(column, f"{kind} {height} ({unit})")


def json_table(document: Any) -> Table:
    """An Open-Meteo response, with its offset from UTC as a preamble, or a plain list of rows."""
    if isinstance(document, list) and document and all(isinstance(r, dict) for r in document):
        if "utc_offset_seconds" not in document[0]:
            return Table.from_records(list(enumerate(document, 1)), "JSON", "row")
        if len(document) > 1:
            raise InputError(f"the file holds the wind of {len(document)} places: keep one")
        document = document[0]
    for block in ("hourly", "minutely_15"):
        series = document.get(block) if isinstance(document, dict) else None
        if not (isinstance(series, dict) and any(re.match("wind_?speed", n) for n in series)):
            continue
        lengths = {len(values) if isinstance(values, list) else -1 for values in series.values()}
        if len(lengths) > 1 or -1 in lengths:
            raise InputError(f"the series under '{block}' are not lists of one length")
        units = units if isinstance(units := document.get(f"{block}_units"), dict) else {}
        columns = [Column(i, name, as_text(units.get(name))) for i, name in enumerate(series)]
        rows = list(enumerate(([*map(as_text, r)] for r in zip(*series.values(), strict=True)), 1))
        offset = [(0, ["utc_offset_seconds", as_text(document.get("utc_offset_seconds"))])]
        return Table(columns, rows.copy, f"JSON, {block}", offset, "sample", annotated=False)
    raise InputError("not an Open-Meteo response with a wind speed under 'hourly' or 'minutely_15'")


def nmea_table(text: str, choices: WindChoices, findings: ReadingNotes) -> Table:
    """A reading's time is that of the last ZDA or RMC sentence, or else its line's own."""
    parser = NmeaWindParser(choices.bearing_offset_deg or 0.0)
    first_clock = now = next(filter(None, map(_time_in, _CLOCK.finditer(text))), "")
    readings, held = [], (0, "")
    for place, line in enumerate(lines_of(text), 1):
        if first_clock:
            now = _time_in(_CLOCK.search(line)) or now
        elif prefix := _PREFIX.search(line.partition("$")[0][:100]):
            now = re.sub(r"[,;\t]+", " ", prefix[0])
        kind, rejected = parser.kind, parser.rejected.copy()
        taken = parser.feed(line.encode("ascii", "replace") + b"\n")
        for reason, count in (parser.rejected - rejected).items():
            findings.drop(reason, f"line {place}", count)
        readings += [((place, now), reading) for reading in taken]
        # The parser holds back the first reading of a kind, which keeps its own line and time.
        if kind != parser.kind:
            held = (0, "") if taken else (place, now)
        elif taken and held[0]:
            readings[-len(taken)], held = (held, taken[0]), (0, "")
    readings += [(held, reading) for reading in parser.flush()]
    if not readings:
        raise InputError("; ".join(["there is no usable MWD or MWV", *findings.messages()]))
    if "MWV" in str(parser.kind) and choices.bearing_offset_deg is None:
        doubt = "MWV gives directions from the sensor's own zero, which is taken to be true north"
        findings.warn(f"{doubt}; give --bearing-offset if it is not")
    clock = "time of ZDA or RMC sentences" if first_clock else "time before each sentence"
    names = [f"{parser.kind} speed", f"{parser.kind} direction", *[clock] * bool(now)]
    rows = [(line, [str(r.speed), str(r.from_deg), time]) for (line, time), r in readings]
    return Table([Column(*named) for named in enumerate(names)], rows.copy, "", annotated=False)


def _time_in(sentence: re.Match[str] | None) -> str:
    if not sentence or checksum_of(sentence[1].encode("ascii", "replace")) != int(sentence[3], 16):
        return ""
    fields = sentence[1].split(",") + [""] * 10
    date = ".".join(fields[2:5] if sentence[2] == "ZDA" else re.findall("..", fields[9]))
    stamp = re.fullmatch(r"(\d+\.\d+\.\d+) (\d\d)(\d\d)([\d.]*)", f"{date} {fields[1]}")
    return stamp.expand(r"\1 \2:\3:\4Z") if stamp else ""
