"""Forecasts for tests, as objects and as Open-Meteo writes them."""

import json
from datetime import datetime, timezone

import numpy as np

from uav_inspection_planner.model.forecast import HUB, Forecast

HOUR, DAY = 3600.0, 86_400.0


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=timezone.utc).timestamp()


MIDSUMMER = utc("2025-06-21")


def hours(usual, count=48, **spells):
    """`hours(4, h10_12=20)` is 4, except at 10:00, 11:00 and 12:00."""
    values = np.full(count, float(usual))
    for name, value in spells.items():
        first, _, last = name[1:].partition("_")
        values[int(first) : int(last or first) + 1] = value
    return values


def forecast_of(speed, first_s=MIDSUMMER, step_s=HOUR, gust=None, preceding=True, **others):
    """Speeds are at hub height, from the west. Give a list of rows for an ensemble."""
    speed = np.atleast_2d(np.array(speed, float))
    others = {name: np.broadcast_to(values, speed.shape) for name, values in others.items()}
    return Forecast(
        first_s + step_s * np.arange(speed.shape[1]),
        {HUB: speed},
        {} if gust is None else {HUB: np.broadcast_to(gust, speed.shape)},
        {HUB: np.full(speed.shape, 270.0)},
        preceding=preceding,
        **others,
    )


def open_meteo(first="2025-06-21T00:00", units=None, head=None, **columns):
    """Open-Meteo's JSON. Like Open-Meteo, it gives speeds in km/h unless `units` says otherwise."""
    count = len(next(iter(columns.values())))
    times = np.datetime64(first) + np.arange(count) * np.timedelta64(1, "h")
    values = {name: [None if np.isnan(v) else float(v) for v in c] for name, c in columns.items()}
    speeds = {name: "km/h" for name in columns if "speed" in name or "gusts" in name}
    place = {"latitude": 54.04, "longitude": -3.52, "elevation": 0.0, "utc_offset_seconds": 0}
    return json.dumps(
        {
            **place,
            **(head or {}),
            "hourly_units": {"time": "iso8601", **speeds, **(units or {})},
            "hourly": {"time": times.astype(str).tolist(), **values},
        }
    )
