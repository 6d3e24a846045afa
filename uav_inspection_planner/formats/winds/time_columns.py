"""Finding the columns that hold a wind table's times, and reading them."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...model.errors import InputError
from ...model.geo import Array
from ..tables import Column, dates
from ..tables.cells import fold, number, words
from ..tables.dates import DAY_S, parse_clock, parse_date, parse_zone, split_stamp, zone_mentioned
from ..tables.stamps import parse_each, parse_stamps, settle_order, to_utc
from .columns import ZONE_KEY
from .dialects import WindTable

_TIME = re.compile(
    r"time|date|dat[ou]|zeit|tijd|\b(tid|tids\w+|klok\w*|kl|temps|heure|horodat\w*|ts|utc|epoch|unix"
    r"|elapsed|sec\w*|sek\w*|valid|yyyymmdd\w*|tmstamp)\b|^t( (s|ms|min|h))?$"
)
_NOT_TIME = re.compile(r"gust|max|zone|ctime|offset|updated|wind|speed")
_PARTS = {
    "year": "yy|yyyy|yr|year|jahr|a?ar|jaar|annee|an",
    "month": "mm|mo|mon|month|monat|maa?ned|maand|mois",
    "day": "dd|dy|day|tag|dag|jour",
    "hour": "hh|hr|hours?|stunde|uur|heure|time|hhmm",
    "minute": "mm|mn|min|minutes?|minuut|minut",
    "second": "ss|sec|seconds?|sekunde?|seconde",
}
_DURATIONS = {"ms": 0.001, "s|se[ck]\\w*": 1.0, "min\\w*": 60.0, "h|hr|hours?": 3600.0}
_ZONE_NAME = r"[(\[]([A-Z]{1,4}T)[)\]]|[ _][A-Z][SD]T$|\([A-Z]\w+/[A-Z]\w+\)|[Ll]o[ck]al|Ortsz"
_YEAR_9000_S = 2.2e11


class Times(NamedTuple):
    """`kind` is "stamp" for dates, "clock" for times of day alone, or "number".

    A stamp's date is in one column or three, and its time of day there or in `clock`.
    """

    kind: str
    date: list[Column]
    clock: list[Column]
    zone: list[Column]

    @property
    def columns(self) -> list[Column]:
        return self.date + self.clock + self.zone


def is_time_name(column: Column) -> bool:
    name = " ".join(words(column.name))
    return bool(_TIME.search(name)) and not _NOT_TIME.search(name)


def choose_times(wind: WindTable) -> Times | None:
    def mostly(test: Callable[[str], object], column: Column) -> bool:
        return sum(bool(test(text)) for text in wind.sample[column]) * 2 > len(wind.sample[column])

    def is_dated(column: Column) -> bool:
        if mostly(lambda text: number(text) >= 0, column):
            return mostly(dates.COMPACT.match, column) and (is_time_name(column) or not column.name)
        return mostly(lambda t: not all(map(math.isnan, parse_date(split_stamp(t)[0]))), column)

    columns, chosen = wind.table.columns, wind.chosen("time")
    zone = [c for c in columns if ZONE_KEY.fullmatch(fold(c.name)) and wind.sample[c]][:1]
    candidates = [chosen] if chosen else sorted(columns, key=lambda c: not is_time_name(c))
    # Of a local time and the same in UTC, the second leaves no doubt.
    dated = sorted(filter(is_dated, candidates), key=lambda c: "utc" not in words(c.name))[:1]
    if dated and any(split_stamp(text)[1] for text in wind.sample[dated[0]]):
        return Times("stamp", dated, [], zone)
    clocks = [c for c in columns if mostly(_is_clock, c) and not _NOT_TIME.search(c.name.lower())]
    if (clocks := [c for c in clocks if c not in dated]) and not dated:
        named = [c for c in candidates if is_time_name(c) and "dat" in c.name.lower()]
        dated = [c for c in named if mostly(lambda text: parse_date(text)[0] > -1e9, c)][:1]
    parts = _parts(columns)
    if not (dated or chosen) and {"year", "month", "day"} <= parts.keys():
        dated = [parts["year"], parts["month"], parts["day"]]
    if dated:
        if clocks or "hour" not in parts or parts["hour"] in dated:
            return Times("stamp", dated, clocks[:1], zone)
        clock = [parts[part] for part in ("hour", "minute", "second") if part in parts]
        return Times("stamp", dated, clock, zone)
    # Beside a day, an hour starts again from zero, and is no time from the start.
    counters = [] if "day" in parts else [parts.get("hour"), parts.get("minute")]
    for column in candidates:
        if column in clocks or chosen or is_time_name(column) or column in counters:
            kind = "number" if mostly(lambda t: not math.isnan(number(t)), column) else "stamp"
            return Times("clock" if column in clocks else kind, [column], [], zone)
    return None


def _is_clock(text: str) -> bool:
    spelled = re.match(r"\d\d?[:h]\d\d|\d\d?\.\d\d\.\d\d$", text)
    return bool(spelled) and not math.isnan(parse_clock(text)[0])


def _parts(columns: list[Column]) -> dict[str, Column]:
    """Year, month and so on in columns of their own. MM is the month, then the minute."""
    parts: dict[str, Column] = {}
    for column in columns:
        name, *rest = words(re.sub(r"[(\[].*", "", column.name)) or [""]
        fits = [p for p, names in _PARTS.items() if p not in parts and re.fullmatch(names, name)]
        if fits and (not rest or zone_mentioned(" ".join(rest))):
            parts[fits[-1] if "hour" in parts and "year" not in parts else fits[0]] = column
    return parts


def read_times(
    wind: WindTable, times: Times, texts: dict[Column, Any], place: Callable[[int], str]
) -> tuple[Array, bool]:
    """Seconds for every row, and whether they are Unix time."""
    if times.kind == "clock":
        seconds = parse_each(lambda text: parse_clock(text or "?")[0], texts[times.date[0]])
        known = ~np.isnan(seconds)
        seconds[known] += DAY_S * np.cumsum(np.diff(seconds[known], prepend=0) < -DAY_S / 2)
        return seconds - seconds[known].min(initial=math.inf), False
    if times.kind == "number":
        return _from_numbers(wind, times, texts)
    import pyarrow.compute as pc

    date, name = [texts[c] for c in times.date], fold(times.date[0].label).replace("-", "/")
    days = pc.binary_join_element_wise(*reversed(date), ".")
    if times.clock:
        clocks = pc.binary_join_element_wise(*(texts[column] for column in times.clock), ":")
        if any(re.fullmatch(r"\d{3,4}", text) for text in clocks[:500].to_pylist()):
            clocks = pc.utf8_lpad(clocks, 4, "0")  # The hour and the minute are one number: 930.
    else:
        # Dates and times of day each repeat, so apart they are far fewer to parse.
        clock = r"[ T]\d\d?:\d.*|T\d{4}.*"
        cut, *other_cuts = pc.find_substring_regex(days, clock).unique().to_pylist()
        if cut > 0 and not other_cuts and pc.all(pc.string_is_ascii(days)).as_py():
            days, clocks = pc.utf8_slice_codeunits(days, 0, cut), pc.utf8_slice_codeunits(days, cut)
        else:
            days, clocks = pc.extract_regex(days, rf"(?s)^(?P<d>.*?)(?P<c>{clock}|)$").flatten()
    stamps = parse_stamps(days, clocks)
    order = "day-first" if "dd/mm" in name else "month-first" if "mm/dd/y" in name else None
    local = settle_order(stamps, wind.choices.date_order or order, place, wind.findings)
    if np.isnan(local[np.isnan(stamps[:, 2])]).all():
        wind.findings.understood["time zone"] = "given with each time"
        return local - stamps[:, 2], True
    unstated = _in_utc(wind, times, texts, local)
    return np.where(np.isnan(stamps[:, 2]), unstated, local - stamps[:, 2]), True


def _in_utc(wind: WindTable, times: Times, texts: dict[Column, Any], local: Array) -> Array:
    """By the zone of each row, else that in the columns' names, else that above the table."""
    labels = [column.label for column in times.date + times.clock]
    named = [label for label in labels if zone_mentioned(label) or re.search(_ZONE_NAME, label)]
    # The lines above the table may say which zone is the local one.
    stated = next(filter(zone_mentioned, named), wind.zone or "".join(named[:1]))
    if not times.zone:
        return to_utc(local, _zone(wind, stated))
    coded, utc = texts[times.zone[0]].combine_chunks().dictionary_encode(), local.copy()
    for index, text in enumerate(coded.dictionary.to_pylist()):
        rows = coded.indices.to_numpy() == index
        utc[rows] = to_utc(local[rows], _zone(wind, text or stated))
    return utc


def _zone(wind: WindTable, stated: str) -> datetime.tzinfo:
    chosen, findings = wind.choices.time_zone, wind.findings
    own = stated and (parse_zone(stated) or zone_mentioned(stated))
    given = parse_zone(chosen) if chosen else None
    if own and given and str(own) != str(given):
        findings.warn(f"the file's times are in {own}, so --time-zone {chosen} was not used")
    if stated and not (own or given):
        raise InputError(f"the time zone in {stated!r:.60} is not understood: give --time-zone")
    findings.understood["time zone"] = str(own or given or "not stated: taken as UTC")
    return own or given or datetime.timezone.utc


def _from_numbers(wind: WindTable, times: Times, texts: dict[Column, Any]) -> tuple[Array, bool]:
    """Unix time, a spreadsheet's days, or time from the start: their sizes tell them apart."""
    column, understood = times.date[0], wind.findings.understood
    values = parse_each(number, texts[column])
    if (np.diff(values) < 0).any():
        # 1,200 may be in thousands. Only the right reading keeps the times in order.
        grouped = parse_each(lambda text: number(text, "." if "," in text else ","), texts[column])
        values = values if (np.diff(grouped) < 0).any() else grouped
    known, named = np.unique(values[~np.isnan(values)]), words(column.label)
    if not len(known):
        return values, False
    if known[0] > 1e8:
        understood["dates"] = "Unix time"
        seconds = values / 1000 if known[0] > 1e11 else values
        return np.where(seconds < _YEAR_9000_S, seconds, np.nan), True
    unit_s = next((s for u, s in _DURATIONS.items() for w in named if re.fullmatch(u, w)), None)
    in_days = len(known) == 1 or np.median(np.diff(known)) <= 1 or "time" not in named
    by_name = unit_s is None and not {"t", "elapsed"} & set(named)
    if by_name and in_days and known[0] > 10_000 and known[-1] < 80_000:
        understood["dates"] = "a spreadsheet's serial days"
        local = np.round((values - dates.SPREADSHEET_1970) * DAY_S)
        return _in_utc(wind, times, texts, local), True
    return values * (unit_s or 1.0), False
