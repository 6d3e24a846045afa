"""What a dock measures of the weather, and the limits that it breaks."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .weather_limits import WeatherConfig, WeatherRule


@dataclass(frozen=True)
class DockWeather:
    """None, or a number that is not finite, means that the dock does not measure it."""

    raining: bool | None = None
    rain_mm_h: float | None = None
    temperature_c: float | None = None
    humidity_pct: float | None = None
    icing: bool | None = None
    visibility_m: float | None = None

    def judged(self, limits: WeatherConfig) -> dict[WeatherRule, str]:
        """For each rule that these measurements decide: how it is broken, or "" if it is kept."""
        rain, warmth, humidity, sight = (
            value if value is not None and math.isfinite(value) else None
            for value in (self.rain_mm_h, self.temperature_c, self.humidity_pct, self.visibility_m)
        )
        verdicts = {
            WeatherRule.RAIN: self._rain(rain, limits),
            WeatherRule.TEMPERATURE: _temperature(warmth, limits),
            WeatherRule.ICING: self._icing(warmth, humidity, limits),
            WeatherRule.VISIBILITY: _visibility(sight, limits),
        }
        return {rule: words for rule, words in verdicts.items() if words is not None}

    def _rain(self, mm_h: float | None, limits: WeatherConfig) -> str | None:
        """A gauge is slow to start, so it overrules a rain detector only once it shows a rate."""
        if mm_h is not None and mm_h > limits.max_rain_mm_h:
            return f"rain of {mm_h:g} mm/h is over the limit of {limits.max_rain_mm_h:g}"
        if self.raining and (mm_h is None or mm_h <= 0):
            return "the dock reports rain"
        return None if mm_h is None and self.raining is None else ""

    def _icing(
        self, warmth: float | None, humidity: float | None, limits: WeatherConfig
    ) -> str | None:
        if self.icing:
            return "the dock reports icing"
        if warmth is not None and warmth >= limits.icing_below_c:
            return ""
        if humidity is not None and humidity <= limits.icing_humidity_pct:
            return ""
        if warmth is not None and humidity is not None:
            return f"air at {warmth:g} °C and {humidity:g} % humidity can ice the rotors"
        return None if self.icing is None else ""


def _temperature(warmth: float | None, limits: WeatherConfig) -> str | None:
    if warmth is None:
        return None
    low, high = limits.min_temperature_c, limits.max_temperature_c
    return "" if low <= warmth <= high else f"{warmth:g} °C is outside {low:g} to {high:g} °C"


def _visibility(sight: float | None, limits: WeatherConfig) -> str | None:
    if sight is None:
        return None
    least = limits.min_visibility_m
    return "" if sight >= least else f"visibility of {sight:g} m is under the limit of {least:g}"
