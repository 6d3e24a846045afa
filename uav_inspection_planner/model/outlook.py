"""A forecast, judged against a site's limits."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .forecast import Forecast
from .geo import Array
from .limits import Limits
from .spans import Spans
from .weather_limits import WeatherRule

FORBIDDING_SHARE = 1 / 3
"""An ensemble forbids flight when at least this share of its members break the same limit."""

_ROUNDING = 1e-6


class BadWeather(NamedTuple):
    """When one limit is forecast to be broken. `words` name it, such as "rain over 0.1 mm/h"."""

    rule: WeatherRule
    words: str
    spans: Spans


class Outlook:
    """`speed` and `from_deg` are the wind to plan on at hub height, at each of `time_s`.

    For an ensemble that is the speed which the forbidding share of the members reach.
    """

    def __init__(self, forecast: Forecast, limits: Limits, hub_height_m: float | None) -> None:
        self.time_s = forecast.time_s
        wind, weather, preceding = limits.wind, limits.weather, forecast.preceding
        speed = forecast.at_height(forecast.speed, hub_height_m, wind.shear_exponent)
        gust = forecast.at_height(forecast.gust, hub_height_m, wind.shear_exponent)
        rain, warmth, humidity, sight = (
            forecast.missing if values is None else values
            for values in (
                forecast.rain_mm_h,
                forecast.temperature_c,
                forecast.humidity_pct,
                forecast.visibility_m,
            )
        )
        cold, damp = weather.icing_below_c - warmth, humidity - weather.icing_humidity_pct
        # One of the two can rule icing out while the other is missing.
        icing = np.where(np.fmin(cold, damp) <= 0, np.fmin(cold, damp), np.minimum(cold, damp))
        mean_m_s, gust_m_s = min(wind.max_mean_m_s, wind.max_gust_m_s), wind.max_gust_m_s
        low_c, high_c = weather.min_temperature_c, weather.max_temperature_c
        rain_mm_h, sight_m, rule = weather.max_rain_mm_h, weather.min_visibility_m, WeatherRule
        excesses = (
            (rule.FORECAST_WIND, f"a mean wind over {mean_m_s:g} m/s", speed - mean_m_s, False),
            (rule.FORECAST_WIND, f"gusts over {gust_m_s:g} m/s", gust - gust_m_s, preceding),
            (rule.RAIN, f"rain over {rain_mm_h:g} mm/h", rain - rain_mm_h, preceding),
            (rule.TEMPERATURE, f"air below {low_c:g} °C", low_c - warmth, False),
            (rule.TEMPERATURE, f"air above {high_c:g} °C", warmth - high_c, False),
            (rule.ICING, "air cold and damp enough for icing", icing, False),
            (rule.VISIBILITY, f"visibility under {sight_m:g} m", sight_m - sight, False),
        )
        judged = (
            BadWeather(name, words, self._broken(by, past)) for name, words, by, past in excesses
        )
        self.bad_weather = tuple(bad for bad in judged if len(bad.spans.start))
        self.stated = {name: forecast.stated(by, past) for name, _, by, past in excesses}
        """For each rule but the wind's, the time for which the forecast has its quantity."""

        counts = np.isfinite(speed).sum(axis=0)
        rank = np.ceil(counts * FORBIDDING_SHARE - _ROUNDING).astype(int).clip(1) - 1
        self.speed: Array = -np.sort(-speed, axis=0)[rank, np.arange(len(rank))]
        bearings = np.radians(forecast.at_height(forecast.from_deg, hub_height_m, 0.0))
        heading = np.nansum(np.exp(1j * bearings), axis=0)
        self.from_deg: Array = np.where(heading == 0, np.nan, np.angle(heading, deg=True) % 360)

    def speed_at(self, time_s: Array) -> Array:
        return np.interp(time_s, self.time_s, self.speed)

    def _broken(self, excess: Array, preceding: bool) -> Spans:
        """A value for an instant is reached along a straight line, and holds until the next."""
        before, after, over = excess[:, :-1], excess[:, 1:], excess > _ROUNDING
        first, last = (np.broadcast_to(t, after.shape) for t in (self.time_s[:-1], self.time_s[1:]))
        if preceding:
            broken, start = over[:, 1:], first
        else:
            broken, rising = over[:, :-1] | over[:, 1:], (before < 0) & over[:, 1:]
            share = np.divide(before, before - after, out=np.zeros(after.shape), where=rising)
            start = np.floor(first + share * (last - first))
        # Where some members have ended, the share is of those that remain.
        present = (np.isfinite(after) | broken).sum(axis=0)
        quorum = np.ceil(present * FORBIDDING_SHARE - _ROUNDING).astype(int).clip(1)
        start = np.sort(np.where(broken, start, np.inf), axis=0)[quorum - 1, np.arange(len(quorum))]
        return Spans.joined(start, self.time_s[1:])


@lru_cache(maxsize=4)
def outlook(forecast: Forecast, limits: Limits, hub_height_m: float | None) -> Outlook:
    """Every dock of a site shares the one judgement."""
    return Outlook(forecast, limits, hub_height_m)
