"""Finding the columns that hold a wind table's times, and reading them."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...model.geo import Array
from ..findings import ReadingNotes
from ..tables import Column, Table
from ..tables.cells import is_missing, number, parse_each, words
from ..tables.dates import (
    COMPACT,
    DAY_S,
    SPREADSHEET_1970,
    full_year,
    parse_clock,
    parse_date,
    split_stamp,
)
from ..tables.stamps import parse_stamps, settle_order, to_utc

_TIME = re.compile(
    r"time|date|dat[ou]|zeit|tijd|\b(tid|tids\w+|klok\w*|kl|temps|heure|horodat\w*|ts|utc|epoch|unix"
    r"|elapsed|sec\w*|sek\w*|valid|yyyymmdd\w*|tmstamp)\b|^t( (s|ms|min|h))?$"
)
_NOT_TIME = re.compile(r"gust|max|zone|ctime|offset|updated")
_PARTS = {
    "year": "yy|yyyy|yr|year|jahr|a?ar|jaar|annee|an",
    "month": "mm|mo|mon|month|monat|maa?ned|maand|mois",
    "day": "dd|dy|day|tag|dag|jour",
    "hour": "hh|hr|hours?|stunde|uur|heure|time|hhmm",
    "minute": "mm|mn|min|minutes?|minuut|minut",
    "second": "ss|sec|seconds?|sekunde?|seconde",
}
_DURATIONS = {"ms": 0.001, "s|se[ck]\\w*": 1.0, "min\\w*": 60.0, "h|hr|hours?": 3600.0}
_YEAR_9000_S = 2.2e11


@dataclass(frozen=True)
class Times:
    """`kind` is "stamp" for dates, "clock" for times of day alone, or "number".

    A stamp's date is in one column or three, and its time of day there or in `clock`.
    """

    kind: str
    date: tuple[Column, ...]
    clock: tuple[Column, ...] = ()
    packed: bool = False
    """The hour and the minute share a number, as in 930."""

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.date + self.clock

    def parse(self, cells: Sequence[Sequence[str]]) -> Array:
        """Some rows, given column by column, in the form that `settle` takes."""
        dates, clock = cells[: len(self.date)], cells[len(self.date) :]
        if self.kind == "number":
            return parse_each(_both_ways, dates[0])
        if self.kind == "clock":
            return parse_each(lambda t: parse_clock(t or "?")[0], dates[0])[:, None]
        if not clock and len(dates) == 1:
            return parse_stamps(*zip(*map(split_stamp, dates[0]), strict=True))
        days = dates[0] if len(dates) == 1 else list(map(_joined_date, *dates))
        if self.packed:
            return parse_stamps(days, [text.strip().zfill(4) for text in clock[0]])
        times = [":".join(parts) for parts in zip(*clock, strict=True)] or [""] * len(days)
        return parse_stamps(days, times)

    def settle(
        self,
        parsed: Array,
        order: str | None,
        zone: datetime.tzinfo | None,
        place: Callable[[int], str],
        findings: ReadingNotes,
    ) -> tuple[Array, bool]:
        """Seconds for every row, and whether they are Unix time."""
        if self.kind == "stamp":
            local, offsets = settle_order(parsed, order, place, findings), parsed[:, 2]
            return _zoned(local, offsets, zone, findings), True
        values = parsed[:, 0]
        if self.kind == "clock":
            return _past_midnight(values), False
        if (np.diff(values) < 0).any() and not (np.diff(parsed[:, 1]) < 0).any():
            values = parsed[:, 1]
        return _from_numbers(values, self.date[0], zone, findings)


def _both_ways(text: str) -> tuple[float, float]:
    """1,200 as a decimal and as thousands. Only the right one keeps the times in order."""
    if text.isdecimal() and len(text) < 20:
        return (float(text),) * 2
    return number(text), number(text, "." if "," in text else ",")


def _joined_date(year: str, month: str, day: str) -> str:
    return f"{full_year(year.strip())}-{month}-{day}"


def is_time_name(column: Column) -> bool:
    name = " ".join(words(column.name))
    return bool(_TIME.search(name)) and not _NOT_TIME.search(name)


def choose_times(table: Table, choice: str | None) -> Times | None:
    sample = table.sample()
    texts = {c: [cells[c.index].strip() for cells in sample] for c in table.columns}
    if choice:
        candidates = [table.column(choice, "--time-column")]
    else:
        candidates = sorted(table.columns, key=lambda column: not is_time_name(column))
    dated = next((c for c in candidates if _mostly(_is_date, texts[c], c)), None)
    parts = _parts(table.columns)
    in_parts = {"year", "month", "day"} <= parts.keys() and not choice
    if dated and any(split_stamp(text)[1] for text in texts[dated]):
        return Times("stamp", (dated,))
    clocks = [c for c in table.columns if _mostly(_is_clock, texts[c], c) and c != dated]
    clocks = [c for c in clocks if not _NOT_TIME.search(c.name.lower())]
    if clocks and not dated:
        named = filter(is_time_name, candidates)
        dated = next((c for c in named if _mostly(_is_serial_day, texts[c], c)), None)
    if dated or in_parts:
        date = (dated,) if dated else (parts["year"], parts["month"], parts["day"])
        if clocks or "hour" not in parts or parts["hour"] in date:
            return Times("stamp", date, tuple(clocks[:1]))
        clock = tuple(parts[part] for part in ("hour", "minute", "second") if part in parts)
        packed = len(clock) == 1 and any(re.fullmatch(r"\d{3,4}", t) for t in texts[clock[0]])
        return Times("stamp", date, clock, packed)
    # Beside a day, an hour starts again from zero, and is no time from the start.
    counters = [] if "day" in parts else [parts.get("hour"), parts.get("minute")]
    for column in candidates:
        if column in clocks:
            return Times("clock", (column,))
        if choice or is_time_name(column) or column in counters:
            is_number = _mostly(lambda text, _: not math.isnan(number(text)), texts[column], column)
            return Times("number" if is_number else "stamp", (column,))
    return None


def _mostly(test: Callable[[str, Column], bool], texts: list[str], column: Column) -> bool:
    given = [text for text in texts if not is_missing(text)]
    return sum(test(text, column) for text in given) * 2 > len(given)


def _is_date(text: str, column: Column) -> bool:
    if not math.isnan(number(text)):
        return bool(COMPACT.match(text)) and (is_time_name(column) or not column.name)
    return not all(map(math.isnan, parse_date(split_stamp(text)[0])))


def _is_serial_day(text: str, column: Column) -> bool:
    return "dat" in column.name.lower() and not math.isnan(parse_date(text)[0])


def _is_clock(text: str, column: Column) -> bool:
    spelled = re.match(r"\d\d?[:h]\d\d", text) or re.fullmatch(r"\d\d?\.\d\d\.\d\d", text)
    return bool(spelled) and not math.isnan(parse_clock(text)[0])


def _parts(columns: list[Column]) -> dict[str, Column]:
    """Year, month and so on in columns of their own. MM is the month, then the minute."""
    parts: dict[str, Column] = {}
    for column in columns:
        name = next(iter(words(column.name)), "")
        fits = [p for p, names in _PARTS.items() if p not in parts and re.fullmatch(names, name)]
        if fits and set(words(column.name)[1:]) <= {"utc", "gmt"}:
            parts[fits[-1] if "hour" in parts and "year" not in parts else fits[0]] = column
    return parts


def _zoned(
    local: Array, offsets: Array, zone: datetime.tzinfo | None, findings: ReadingNotes
) -> Array:
    stated = ~np.isnan(offsets)
    if stated[~np.isnan(local)].all():
        findings.understood["time zone"] = "given with each time"
        return local - offsets
    findings.understood["time zone"] = str(zone) if zone else "not stated: taken as UTC"
    return np.where(stated, local - offsets, to_utc(local, zone) if zone else local)


def _past_midnight(seconds: Array) -> Array:
    known = ~np.isnan(seconds)
    unwrapped = seconds.copy()
    unwrapped[known] += DAY_S * np.cumsum(np.diff(seconds[known], prepend=0) < -DAY_S / 2)
    return unwrapped - unwrapped[known].min(initial=math.inf)


def _from_numbers(
    values: Array, column: Column, zone: datetime.tzinfo | None, findings: ReadingNotes
) -> tuple[Array, bool]:
    """Unix time, a spreadsheet's days, or time from the start: their sizes tell them apart."""
    known = np.unique(values[~np.isnan(values)])
    if not len(known):
        return values, False
    named = words(column.label)
    unit_s = next((s for u, s in _DURATIONS.items() for w in named if re.fullmatch(u, w)), None)
    if known[0] > 1e8:
        findings.understood["dates"] = "Unix time"
        seconds = values / 1000 if known[0] > 1e11 else values
        return np.where(seconds < _YEAR_9000_S, seconds, np.nan), True
    in_days = len(known) == 1 or np.median(np.diff(known)) <= 1 or "time" not in named
    by_name = unit_s is None and not {"t", "elapsed"} & set(named)
    if by_name and in_days and known[0] > 10_000 and known[-1] < 80_000:
        findings.understood["dates"] = "a spreadsheet's serial days"
        local = np.round((values - SPREADSHEET_1970) * DAY_S)
        return _zoned(local, np.full_like(local, np.nan), zone, findings), True
    return values * (unit_s or 1.0), False
