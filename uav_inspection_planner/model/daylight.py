"""When the sun is high enough to fly."""

from __future__ import annotations

import math
from datetime import datetime, timedelta, timezone
from functools import lru_cache

import numpy as np
from astral import Observer, sun

from .spans import Spans

DAY_S = 86_400.0
_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


def utc(time_s: float) -> datetime:
    return _EPOCH + timedelta(seconds=time_s)


def solar_midnight(time_s: float, lon: float) -> float:
    """The start of the day that holds a time, in mean solar time at a longitude."""
    ahead_s = round(lon / 360 * DAY_S)
    return math.floor((time_s + ahead_s) / DAY_S) * DAY_S - ahead_s


def daylight(
    first_s: float, last_s: float, lat: float, lon: float, min_sun_deg: float | None
) -> Spans:
    """The parts of a period in which the sun's centre is at least `min_sun_deg` up.

    That is all of a polar day and none of a polar night. With no least height, it is every hour.
    """
    period = Spans.between(first_s, last_s)
    if min_sun_deg is None or last_s <= first_s:
        return period
    days = np.arange(solar_midnight(first_s, lon) - DAY_S, last_s + DAY_S, DAY_S).tolist()
    start, end = np.array([_light_on(day, lat, lon, min_sun_deg) for day in days]).T
    return Spans.covered(start, end) & period


@lru_cache(maxsize=32_768)
def _light_on(midnight_s: float, lat: float, lon: float, min_sun_deg: float) -> tuple[float, float]:
    """The light round one noon, to the second. astral's own searches fail in a polar day."""
    observer = Observer(lat, lon)

    def lit(time_s: float) -> bool:
        return bool(sun.elevation(observer, utc(time_s), with_refraction=False) >= min_sun_deg)

    def edge(light_s: float, dark_s: float) -> float:
        if lit(dark_s):
            return dark_s
        while abs(light_s - dark_s) > 1:
            middle_s = (light_s + dark_s) // 2
            light_s, dark_s = (middle_s, dark_s) if lit(middle_s) else (light_s, middle_s)
        return light_s

    mean_noon_s = midnight_s + DAY_S / 2
    early_s = mean_noon_s - sun.noon(observer, utc(mean_noon_s).date()).timestamp()
    noon_s = mean_noon_s - math.remainder(early_s, DAY_S)
    if not lit(noon_s):
        return noon_s, noon_s
    # A minute's overlap joins the days of a polar summer, which are not exactly 24 hours long.
    return edge(noon_s, noon_s - DAY_S / 2 - 60), edge(noon_s, noon_s + DAY_S / 2 + 60)
