"""A column of dates and times as Unix time, with what only the whole column can settle."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.geo import Array
from ..findings import ReadingNotes
from .dates import DAY_S, parse_clock, parse_date, split_stamp

DATE_ORDERS = ("day-first", "month-first")


def parse_each(parse: Callable[[str], Any], texts: Any) -> Array:
    """An Arrow column as an array. Long records repeat their values, so each is parsed once."""
    coded = texts.combine_chunks().dictionary_encode()
    values = [parse(text) for text in coded.dictionary.to_pylist()]
    return np.array(values, dtype=float)[coded.indices.to_numpy()]


def parse_stamps(dates: Any, clocks: Any) -> Array:
    """For each row: local seconds if day-first, the same if month-first, and any UTC offset."""

    def stamp(text: str) -> list[float]:
        date, clock = split_stamp(text)
        seconds, offset = parse_clock(clock)
        return [*(days * DAY_S + seconds for days in parse_date(date)), offset]

    days, clock = parse_each(stamp, dates), parse_each(parse_clock, clocks)
    return np.column_stack((days[:, :2] + clock[:, :1], np.fmax(days[:, 2], clock[:, 1])))


def settle_order(
    stamps: Array, order: str | None, place: Callable[[int], str], findings: ReadingNotes
) -> Array:
    """Local seconds, in the order of day and month that was chosen or that the dates prove."""
    readings = dict(zip(DATE_ORDERS, stamps.T, strict=False))
    day_first, month_first = readings.values()
    if np.array_equal(day_first, month_first, equal_nan=True):
        return day_first
    either = ~(np.isnan(day_first) & np.isnan(month_first))
    against = {name: np.flatnonzero(np.isnan(times) & either) for name, times in readings.items()}
    possible = [name for name in DATE_ORDERS if not len(against[name])]
    if order is not None and order not in possible:
        raise InputError(f"{place(against[order][0])}: the date is not {order}")
    if not possible:
        one, other = (place(rows[0]) for rows in against.values())
        raise InputError(f"the date at {one} is month-first, but the one at {other} is day-first")
    if order is None and len(possible) == 2:
        if (order := _unbroken_order(day_first[either], month_first[either])) is None:
            row = int(np.flatnonzero(either & (day_first != month_first))[0])
            days = " or ".join(f"{_moment(times[row]):%d %B %Y}" for times in readings.values())
            hint = "give --date-order day-first or --date-order month-first"
            raise InputError(f"{place(row)}: the date may be {days}; {hint}")
        reason = "because only then do they run on from day to day"
        findings.warn(f"dates are read as {order}, {reason}; --date-order settles it")
    order = order or possible[0]
    findings.understood["dates"] = order
    return readings[order]


def _unbroken_order(day_first: Array, month_first: Array) -> str | None:
    """Read the wrong way round, a record of several samples a day jumps a month each midnight."""
    steps = [np.diff(np.unique(times)) for times in (day_first, month_first)]
    if not all(map(len, steps)) or min(step.min() for step in steps) >= DAY_S:
        return None
    for order, own, other in zip(DATE_ORDERS, steps, reversed(steps), strict=True):
        if own.max() <= 7 * DAY_S and other.max() >= 27 * DAY_S:
            return order
    return None


def to_utc(local: Array, zone: datetime.tzinfo) -> Array:
    """Unix time. An hour that the clocks repeat in autumn is taken as its first pass."""
    if (fixed := zone.utcoffset(None)) is not None:
        return local - fixed.total_seconds()
    hours, places = np.unique(np.nan_to_num(local) // 3600, return_inverse=True)
    offsets = [zone.utcoffset(_moment(hour * 3600)) or datetime.timedelta() for hour in hours]
    return local - np.array([offset.total_seconds() for offset in offsets])[places]


def _moment(seconds: float) -> datetime.datetime:
    return datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=float(seconds))


def utc_text(seconds: float) -> str:
    return _moment(round(seconds)).isoformat() + "Z"
