"""A forecast's times."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timezone
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.geo import Array

_STAMP = re.compile(
    r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})"
    r"(?:(?:t|,? +)(\d\d?)(?::(\d\d)(?::(\d\d)(?:\.\d+)?)?)?)? ?([ap]m)?"
    r" ?(z|utc|gmt)?(?:([-+])(\d\d?):?(\d\d)?)?"
)
_UNIX = re.compile(r"\d{9,10}(\.\d*)?")


def parse_times(cells: Sequence[Any], places: Sequence[str], offset_s: float) -> tuple[Array, bool]:
    """Unix times, and whether every cell stated its zone. The others are `offset_s` ahead of UTC.

    A forecast's rows are close in time, so of day-first and month-first the shorter span is right.
    """
    texts = [str(cell).strip().lower() for cell in cells]
    if all(map(_UNIX.fullmatch, texts)):
        return np.array(texts, float), True
    matches = []
    for text, cell, place in zip(texts, cells, places, strict=True):
        if not (match := _STAMP.fullmatch(text)) or 4 not in (len(match[1]), len(match[3])):
            raise InputError(f"{place}: {cell!r:.40} is not a time such as 2025-06-21T09:00Z")
        matches.append(match)
    readings = [np.array([_time(m, first, offset_s) for m in matches]) for first in (True, False)]
    readings.sort(key=lambda times: (np.isnan(times).sum(), np.ptp(times)))
    best, other = readings
    if np.isnan(best).any():
        k = int(np.isnan(best).argmax())
        raise InputError(f"{places[k]}: there is no such time as {cells[k]}")
    if np.ptp(best) == np.ptp(other) and not np.array_equal(best, other):
        raise InputError(f"{places[0]}: {cells[0]} could be day or month first: write 2025-06-21")
    return best, all(match[8] or match[9] for match in matches)


def _time(match: re.Match[str], day_first: bool, offset_s: float) -> float:
    one, two, three, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    if len(match[1]) == 4:
        date = one, two, three
    else:
        date = (three, two, one) if day_first else (three, one, two)
    if match[7]:
        hour = hour % 12 + 12 * (match[7] == "pm")
    if match[8] or match[9]:
        offset_s = (int(match[10] or 0) * 60 + int(match[11] or 0)) * (
            -60 if match[9] == "-" else 60
        )
    with suppress(ValueError):
        return datetime(*date, hour, minute, second, tzinfo=timezone.utc).timestamp() - offset_s
    return np.nan
