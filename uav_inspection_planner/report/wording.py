"""Quantities as the pages write them."""

from __future__ import annotations

import math
from datetime import datetime, timedelta, timezone

from ..model.daylight import utc
from ..model.wind import Wind


def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if minutes < 60:
        return f"{seconds / 60:.1f} min"
    if minutes < 48 * 60:
        return f"{minutes // 60} h {minutes % 60:02} min"
    return f"{seconds / 86_400:.1f} days"


def distance(metres: float) -> str:
    if metres >= 1000:
        return f"{metres / 1000:,.1f} km"
    return f"{metres:.0f} m" if metres >= 100 else f"{metres:.1f} m"


def percent(share: float) -> str:
    return f"{round(share * 100)} %"


def share_text(share: float) -> str:
    """Rounded down, so that it never claims more than is seen."""
    return f"{math.floor(share * 1000) / 10:g} %"


def position(lat: float, lon: float, places: int = 5) -> str:
    return (
        f"{abs(lat):.{places}f}° {'NS'[int(lat < 0)]}, {abs(lon):.{places}f}° {'EW'[int(lon < 0)]}"
    )


def wind(value: Wind) -> str:
    if math.isclose(value.speed, 0, abs_tol=0.05):
        return "still air"
    return f"{value.speed:.1f} m/s from {round(value.from_deg) % 360:03}°"


def date(time_s: float) -> str:
    day = datetime(1970, 1, 1, tzinfo=timezone.utc) + timedelta(seconds=time_s)
    return f"{day.day} {day:%b %Y}"


def moment(time_s: float) -> str:
    return f"{date(time_s)}, {utc(time_s):%H:%M:%S} UTC"
