"""From the columns that a reader found to one forecast."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.forecast import Forecast
from ...model.geo import Array, LatLon
from ...model.wind import STANDARD_HEIGHT_M
from .columns import ForecastColumn

_WATER = ("precipitation", "rain", "showers", "snowfall")
_MOST_VALUES = 2_000_000


@dataclass
class ForecastParts:
    """Columns, each with its own times, since a file may have both hourly and quicker ones."""

    preceding: bool = False
    place: LatLon | None = None
    elevation_m: float | None = None
    assumptions: list[str] = field(default_factory=list)
    series: list[tuple[ForecastColumn, Array, Array]] = field(default_factory=list)

    def add(
        self, times: Array, places: Sequence[str], columns: Mapping[ForecastColumn, Sequence[Any]]
    ) -> None:
        """Take a table. A sum of rain becomes a rate."""
        if len(times) < 2:
            raise InputError("a forecast needs at least two times")
        order = np.argsort(times, kind="stable")
        hours = np.diff(times[order]) / 3600
        if not hours.all():
            raise InputError(f"{places[order[hours.argmin() + 1]]}: this time comes twice")
        # A sum is spread over the shorter of the steps beside it, in case the other is a gap.
        hours = np.minimum(np.append(hours, np.inf), np.append(np.inf, hours))
        for column, cells in columns.items():
            values = column.values(cells, places)[order]
            if column.quantity in _WATER and not column.is_rate:
                values /= hours
            if np.isfinite(values).any():
                self.series.append((column, times[order], values))


def assemble(parts: ForecastParts) -> Forecast:
    if not any(column.quantity == "speed" for column, _, _ in parts.series):
        raise InputError("it has no wind speeds: it needs a column such as wind_speed_10m")
    members = {name: k for k, name in enumerate(dict.fromkeys(c.member for c, *_ in parts.series))}
    time_s = np.unique(np.concatenate([times for _, times, _ in parts.series]))
    if len(members) * len(time_s) > _MOST_VALUES:
        raise InputError(f"{len(members):,} members at {len(time_s):,} times are too many")
    found: dict[str, dict[float, Array]] = {}
    for column, times, values in sorted(parts.series, key=lambda each: np.diff(each[1]).min()):
        height_m = STANDARD_HEIGHT_M if column.height_m is None else column.height_m
        levels = found.setdefault(column.quantity, {})
        if height_m not in levels:
            levels[height_m] = np.full((len(members), len(time_s)), np.nan)
        row = levels[height_m][members[column.member]]
        stepped = column.quantity == "from_deg" or (
            parts.preceding and column.quantity in ("gust", *_WATER)
        )
        row[:] = np.where(np.isnan(row), _resampled(times, values, time_s, stepped), row)
    # A member with no wind of its own, such as one rain column beside many winds, stands for all.
    windy = np.any([np.isfinite(rows).any(axis=1) for rows in found["speed"].values()], axis=0)
    for levels in found.values():
        for height_m, rows in levels.items():
            shared = np.fmax.reduce(rows[~windy], axis=0, initial=np.nan)
            levels[height_m] = np.where(np.isnan(rows[windy]), shared, rows[windy])
    flat = {quantity: next(iter(levels.values())) for quantity, levels in found.items()}
    forecast = Forecast(
        time_s,
        found["speed"],
        found.get("gust", {}),
        found.get("from_deg", {}),
        _rain(flat),
        flat.get("temperature"),
        flat.get("humidity"),
        flat.get("visibility"),
        parts.preceding,
        parts.place,
        parts.elevation_m,
        (*parts.assumptions, *["the forecast has no gusts"] * ("gust" not in found)),
    )
    if not forecast.coverage.seconds:
        raise InputError("it has no two wind speeds in a row")
    return forecast


def _resampled(times: Array, values: Array, onto: Array, stepped: bool) -> Array:
    inside = (onto >= times[0]) & (onto <= times[-1])
    following = np.searchsorted(times, onto).clip(max=len(times) - 1)
    exact = stepped | (times[following] == onto)
    between = np.where(exact, values[following], np.interp(onto, times, values))
    return np.where(inside, between, np.nan)


def _rain(flat: Mapping[str, Array]) -> Array | None:
    """Open-Meteo's `rain` leaves out showers and snow, and its `precipitation` has all three."""
    kinds = np.array([flat[kind] for kind in _WATER[1:] if kind in flat])
    if not len(kinds):
        return flat.get("precipitation")
    total = np.where(np.isnan(kinds).all(axis=0), np.nan, np.nansum(kinds, axis=0))
    return np.fmax(total, flat.get("precipitation", np.nan))
