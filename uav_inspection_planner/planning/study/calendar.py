"""Days and seasons at the farm."""

from __future__ import annotations

import numpy as np

from ...model.daylight import DAY_S, solar_midnight
from ...model.geo import Array
from ...model.study import SEASONS


def midnights(first_s: float, last_s: float, lon: float) -> Array:
    """The start, in mean solar time at a longitude, of each day that a period touches."""
    return np.arange(solar_midnight(first_s, lon), last_s, DAY_S)


def seasons(days: Array, lat: float, lon: float) -> np.ndarray:
    """The name of each day's season. Winter is December to February, or June to August."""
    local_noon = (days + DAY_S / 2 + lon / 360 * DAY_S).astype("int64").astype("datetime64[s]")
    month = local_noon.astype("datetime64[M]").astype("int64")
    return np.array(SEASONS)[(month + (1 if lat >= 0 else 7)) % 12 // 3]


def season_months(lat: float) -> dict[str, str]:
    months = ["Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov"]
    return dict(zip(SEASONS, months if lat >= 0 else months[2:] + months[:2], strict=True))
