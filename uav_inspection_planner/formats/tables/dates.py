"""The spellings of a date, a time of day and a time zone."""

from __future__ import annotations

import datetime
import math
import re
import zoneinfo
from functools import lru_cache

from .cells import fold, tidy

DAY_S = 86_400
SPREADSHEET_1970 = 25_569
"""A spreadsheet's number for the first day of Unix time."""
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_MONTHS = "jan fe[bv] ma(r|er|art)|mrt|mrz a[pv]r ma[yij]|mei jun|juin jul|juil aug|aou sep o[ck]t"
_MONTHS += " nov de[cz]"
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}
_ZONE_HOURS |= {"eet": 2, "eest": 3, "est": -5, "edt": -4, "cdt": -5, "pst": -8, "pdt": -7}
_ZONE_HOURS |= {"mst": -7, "mdt": -6, "jst": 9, "kst": 9, "awst": 8, "aest": 10, "aedt": 11}
COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])(?=$|[T:_ ]?\d\d)")
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.h]?(\d\d)|:(\d)|h)?(?:[:.]?(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?|uhr)? ?(.*)"
)
_OFFSET = re.compile(r"\(?(?:utc|gmt)? ?([-+]) ?(\d\d?)(?::?(\d\d))?\)?")


def split_stamp(text: str) -> tuple[str, str]:
    """A date and a time of day, either of which may be empty."""
    text = tidy(text)
    if COMPACT.match(text):
        return text[:8], text[8:]
    if clock := re.search(r"(?<!\d)\d\d?:\d|(?<=[ T])\d\d?[h.]\d\d(?!\.\d{4})|(?<=T)\d", text):
        return text[: clock.start()], text[clock.start() :]
    hour = re.fullmatch(r"(\S{8,}) +(\d\d?)", text)
    return (hour[1], hour[2]) if hour else (text, "")


@lru_cache(maxsize=4096)
def parse_date(text: str) -> tuple[float, float]:
    """Days since 1970 if the day is written first, and if the month is. NaN is no such date."""
    text = fold(text).rstrip("t ,")
    if serial := re.fullmatch(r"([1-7]\d{4})([.,]0*)?", text):
        return (int(serial[1]) - SPREADSHEET_1970,) * 2
    numbers = re.findall(r"\d+", COMPACT.sub(r"\1-\2-\3", text))
    months = enumerate(_MONTHS.split(), 1) if len(numbers) == 2 else ()
    named = {m.start(): n for n, p in months for m in re.finditer(rf"(?<![a-z])({p})", text)}
    if named:
        numbers.insert(1, str(named[max(named)]))
    if len(numbers) != 3:
        return math.nan, math.nan
    first, second, third = numbers
    if len(first) == 4:
        return (_days(first, second, third),) * 2
    day_first, month_first = _days(third, second, first), _days(third, first, second)
    # Nobody who writes points between the numbers puts the month first.
    return day_first, day_first if named or "." in text else month_first


def _days(year: str, month: str, day: str) -> float:
    century = "" if len(year) != 2 else "19" if year >= "69" else "20"
    try:
        days = datetime.date(int(century + year), int(month), int(day)).toordinal() - _EPOCH
        return days if len(year) in (2, 4) else math.nan
    except (ValueError, OverflowError):
        return math.nan


@lru_cache(maxsize=4096)
def parse_clock(text: str) -> tuple[float, float]:
    """Seconds since midnight, and the seconds east of UTC if they are given. Else NaN."""
    clock = _CLOCK.fullmatch(tidy(text).lower().lstrip("t:_ ") or "0")
    if clock is None:
        return math.nan, math.nan
    hour, minute = int(clock[1]), int(clock[2] or clock[3] or 0)
    second = float((clock[4] or "0").replace(",", "."))
    half, zone = clock[5], clock[6]
    offset = _offset_s(zone) if zone else math.nan
    if offset is None or minute > 59 or second >= 61 or hour > (12 if half else 24):
        return math.nan, math.nan
    if half:
        hour = hour % 12 + 12 * (half == "p")
    return hour * 3600 + minute * 60 + second, offset


def _offset_s(text: str) -> int | None:
    if text in _ZONE_HOURS:
        return _ZONE_HOURS[text] * 3600
    offset = _OFFSET.fullmatch(text)
    if offset is None or int(offset[2]) > 14 or int(offset[3] or 0) > 59:
        return None
    return (int(offset[2]) * 3600 + int(offset[3] or 0) * 60) * (-1 if offset[1] == "-" else 1)


def parse_zone(text: str) -> datetime.tzinfo | None:
    """An offset such as UTC-5:00 or -5, a common abbreviation, or a name such as Europe/London."""
    text = tidy(text)
    if hours := re.fullmatch(r"([-+]?(\d|1[0-4])(\.\d+)?)( ?h\w*)?|([-+]?\d{1,3}) ?min\w*", text):
        minutes = float(hours[5] or 60 * float(hours[1]))
        return datetime.timezone(datetime.timedelta(minutes=minutes))
    if (offset := _offset_s(text.lower())) is not None:
        return datetime.timezone(datetime.timedelta(seconds=offset))
    try:
        return zoneinfo.ZoneInfo(text)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return None


def zone_mentioned(text: str) -> datetime.tzinfo | None:
    """The zone in a name such as `Time (UTC+1)`."""
    pattern = r"(?:utc|gmt)? ?[-+] ?\d\d?:\d\d|(?:utc|gmt) ?[-+] ?[\d.]+|[a-z]+/[a-z_]+|[a-z]{3,4}"
    for mention in re.findall(rf"(?<![a-z])(?:{pattern})(?![a-z])", tidy(text), re.IGNORECASE):
        known = not mention.isalpha() or mention.lower() in _ZONE_HOURS
        if known and (zone := parse_zone(re.sub(r"(?i)^(utc|gmt) ?(?=[-+])", "", mention))):
            return zone
    return None
