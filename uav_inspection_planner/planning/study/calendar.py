"""Days, daylight and seasons at the farm."""

from __future__ import annotations

import math

import numpy as np

from ...model.geo import Array
from ...model.spans import Spans
from ...model.study import SEASONS

DAY_S = 86_400.0
_J2000_S = 946_728_000.0
_SUNRISE_DEG = -0.833
"""The elevation of the sun's centre when its upper edge is seen on the horizon."""


def midnights(first_s: float, last_s: float, lon: float) -> Array:
    """The start, in mean solar time at a longitude, of each day that a period touches."""
    ahead_s = round(lon / 360 * DAY_S)
    first, last = (first_s + ahead_s) / DAY_S, (last_s + ahead_s) / DAY_S
    return np.arange(math.floor(first), math.ceil(last)) * DAY_S - ahead_s


def daylight(days: Array, lat: float) -> Spans:
    """From sunrise to sunset on the days that begin at `days`: all of a polar day, no polar night.

    The sun's place is from the Astronomical Almanac's low-precision formulae.
    """
    age = (days + DAY_S / 2 - _J2000_S) / DAY_S
    mean_lon = np.radians(280.460 + 0.9856474 * age)
    anomaly = np.radians(357.528 + 0.9856003 * age)
    ecliptic_lon = mean_lon + np.radians(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt, phi = math.radians(23.439), math.radians(lat)
    declination = np.arcsin(math.sin(tilt) * np.sin(ecliptic_lon))
    ascension = np.arctan2(math.cos(tilt) * np.sin(ecliptic_lon), np.cos(ecliptic_lon))
    noon = days + DAY_S * ((ascension - mean_lon + math.pi) / math.tau % 1)

    height = math.sin(math.radians(_SUNRISE_DEG)) - math.sin(phi) * np.sin(declination)
    cos_hour_angle = height / (math.cos(phi) * np.cos(declination))
    half_s = np.arccos(cos_hour_angle.clip(-1, 1)) / math.tau * DAY_S
    half_s[cos_hour_angle <= -1] = DAY_S
    return Spans.joined(np.maximum(noon - half_s, days), np.minimum(noon + half_s, days + DAY_S))


def seasons(days: Array, lat: float, lon: float) -> np.ndarray:
    """The name of each day's season. Winter is December to February, or June to August."""
    local_noon = (days + DAY_S / 2 + lon / 360 * DAY_S).astype("int64").astype("datetime64[s]")
    month = local_noon.astype("datetime64[M]").astype("int64")
    return np.array(SEASONS)[(month + (1 if lat >= 0 else 7)) % 12 // 3]


def season_months(lat: float) -> dict[str, str]:
    months = ["Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov"]
    return dict(zip(SEASONS, months if lat >= 0 else months[2:] + months[:2], strict=True))
