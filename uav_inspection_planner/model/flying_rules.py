"""When a sortie may fly. The pilot, `schedule` and `study` all ask here.

The met mast is judged apart, by the wind gate. Nothing here can allow what the mast forbids.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from .daylight import DAY_S, daylight, solar_midnight, utc
from .dock_weather import DockWeather
from .errors import InfeasibleError
from .farm import Farm
from .forecast import Forecast
from .limits import Limits
from .outlook import Outlook, outlook
from .spans import Spans
from .weather_limits import WeatherRule

SCAN_PATIENCE_S = 3 * DAY_S
"""How long after a campaign's start its blade scans may be put off for calmer hours."""

_MEASURABLE = (WeatherRule.RAIN, WeatherRule.TEMPERATURE, WeatherRule.ICING, WeatherRule.VISIBILITY)
_NOTHING_MEASURED = DockWeather()
_SEARCHED_DAYS = (3, 30, 370)
_EARLIEST_MORNING_S = 6 * 3600.0
_ENOUGH_LIGHT_S = 5 * 3600.0
_SLOT_S = 600.0
_IDLE_M_S = 3.0
"""A turbine makes next to nothing in this wind, so waiting for less saves nothing."""
_AS_CALM_M_S = 0.5
_SPARE_TIME = 1.5
"""The calmest hours must hold the work this many times over, since sorties do not fill them."""


class FlyingWindow(NamedTuple):
    """How long a sortie that takes off now may last: 0 if none may, infinity if nothing ends it.

    `rule` is what closes or ends the window, and `detail` says so in a sentence. `recall` is true
    if the dock itself measures weather beyond a limit, so that a flying drone must come home.
    `unknown` lists the rules that neither the dock nor the forecast has a value for.
    """

    seconds: float
    rule: WeatherRule | None
    detail: str
    unknown: tuple[WeatherRule, ...]
    recall: bool = False


@dataclass(frozen=True)
class FlyingRules:
    """A site's limits at one place. Times are Unix seconds."""

    limits: Limits
    lat: float
    lon: float
    hub_height_m: float | None

    @staticmethod
    def of(farm: Farm, limits: Limits) -> FlyingRules:
        return FlyingRules(limits, farm.frame.lat, farm.frame.lon, farm.wind_height_m)

    def window(
        self,
        now_s: float,
        measured: DockWeather = _NOTHING_MEASURED,
        forecast: Forecast | None = None,
    ) -> FlyingWindow:
        """The window that is open now. It takes microseconds, except with a new day or forecast."""
        weather, ahead = self.limits.weather, forecast and self.outlook(forecast)
        judged = measured.judged(weather)
        unknown = tuple(
            rule
            for rule in _MEASURABLE
            if rule not in judged
            and not (ahead and ahead.stated[rule].following(now_s)[0] <= now_s)
        )
        for rule, words in judged.items():
            if words:
                return FlyingWindow(0.0, rule, words, unknown, recall=True)
        end_s, detail = self._light_ends(now_s)
        ending = WeatherRule.DARKNESS if end_s < math.inf else None
        for bad in ahead.bad_weather if ahead else ():
            begins_s, passes_s = bad.spans.following(now_s)
            if (closes_s := max(begins_s - weather.forecast_margin_s, now_s)) < end_s:
                when = f"from {_clock(begins_s)} " * (begins_s > now_s)
                end_s, ending = closes_s, bad.rule
                detail = f"the forecast has {bad.words} {when}until {_clock(passes_s)}"
        return FlyingWindow(end_s - now_s, ending, detail, unknown)

    def light(self, first_s: float, last_s: float) -> Spans:
        """The parts of a period in which the sun is high enough."""
        return daylight(first_s, last_s, self.lat, self.lon, self.limits.weather.min_sun_deg)

    def closures(
        self, first_s: float, last_s: float, forecast: Forecast | None = None
    ) -> dict[WeatherRule, Spans]:
        """The parts of a period that each rule closes, margins included."""
        weather, period = self.limits.weather, Spans.between(first_s, last_s)
        light = self.light(first_s, last_s + weather.daylight_margin_s)
        usable = Spans.joined(light.start, light.end - weather.daylight_margin_s)
        closed = {WeatherRule.DARKNESS: period.without(usable)}
        for rule, _, bad in self.outlook(forecast).bad_weather if forecast else ():
            early = Spans.covered(bad.start - weather.forecast_margin_s, bad.end) & period
            closed[rule] = closed[rule].union(early) if rule in closed else early
        return closed

    def windows(self, first_s: float, last_s: float, forecast: Forecast | None = None) -> Spans:
        """The parts of a period that no rule closes. A whole sortie must lie in one."""
        closed = self.closures(first_s, last_s, forecast).values()
        return reduce(Spans.without, closed, Spans.between(first_s, last_s))

    def next_opening(
        self, now_s: float, forecast: Forecast | None = None, lasting_s: float = 0.0
    ) -> float | None:
        """The first time from now at which a sortie of some length may fly; None in a year."""
        for days in _SEARCHED_DAYS:
            for start_s, end_s in self.windows(now_s, now_s + days * DAY_S, forecast).pairs():
                if end_s - start_s >= lasting_s:
                    return start_s
        return None

    def default_start(self, now_s: float, forecast: Forecast | None = None) -> float:
        """When a simulation begins: the next morning with five hours of light, or else the best.

        With a forecast it is the first light that the forecast covers, from now if it covers now.
        """
        if forecast is not None and forecast.coverage.seconds:
            covered = forecast.coverage
            first_s = now_s if covered.start[0] <= now_s < covered.end[-1] else covered.start[0]
            if (lit := self.windows(first_s, covered.end[-1]) & covered).seconds:
                return float(lit.start[0])
        most_s, best_s = 0.0, math.nan
        for day in range(_SEARCHED_DAYS[-1]):
            midnight_s = solar_midnight(now_s, self.lon) + day * DAY_S
            lit = self.windows(midnight_s + _EARLIEST_MORNING_S, midnight_s + DAY_S)
            if lit.seconds > most_s and lit.start[0] >= now_s:
                most_s, best_s = lit.seconds, float(lit.start[0])
            if most_s >= _ENOUGH_LIGHT_S:
                break
        if not most_s:
            raise InfeasibleError(
                f"the sun never rises {self.limits.weather.min_sun_deg:g}° at latitude "
                f"{self.lat:.0f}°: lower weather.min_sun_deg"
            )
        return best_s

    def next_scan_time(
        self, now_s: float, forecast: Forecast | None, work_s: float, started_s: float
    ) -> float:
        """When to stop a turbine for a blade scan: `now_s` if these are among the calmest hours.

        `work_s` is how long the dock still needs, and `started_s` is when its campaign began. The
        calmest hours are the least windy flyable ones that hold that work before `SCAN_PATIENCE_S`
        runs out. With no forecast, too few such hours or no patience left, the answer is now.
        """
        if forecast is None:
            return now_s
        times, speeds = _flyable_slots(self, forecast, started_s)
        ahead = times + _SLOT_S > now_s
        times, speeds = times[ahead], speeds[ahead]
        needed = math.ceil(work_s * _SPARE_TIME / _SLOT_S)
        if needed >= len(times):
            return now_s
        calm_m_s = max(np.partition(speeds, needed)[needed] + _AS_CALM_M_S, _IDLE_M_S)
        if not self.outlook(forecast).speed_at(np.array(now_s)) > calm_m_s:
            return now_s
        return max(now_s, float(times[speeds <= calm_m_s][0]))

    def outlook(self, forecast: Forecast) -> Outlook:
        return outlook(forecast, self.limits, self.hub_height_m)

    def _light_ends(self, now_s: float) -> tuple[float, str]:
        """When a sortie must be down, and why."""
        least, margin_s = self.limits.weather.min_sun_deg, self.limits.weather.daylight_margin_s
        today_s = now_s // DAY_S * DAY_S
        rises_s, sinks_s = _two_days_of_light(today_s, self.lat, self.lon, least).following(now_s)
        if rises_s > now_s:
            until = f"until {_clock(rises_s)}" if rises_s < math.inf else "all day"
            return now_s, f"the sun is less than {least:g}° up {until}"
        if sinks_s == today_s + 2 * DAY_S:
            return math.inf, "nothing that is known ends the window"
        return max(
            sinks_s - margin_s, now_s
        ), f"the sun sinks below {least:g}° at {_clock(sinks_s)}"


@lru_cache(maxsize=16)
def _two_days_of_light(first_s: float, lat: float, lon: float, least: float | None) -> Spans:
    return daylight(first_s, first_s + 2 * DAY_S, lat, lon, least)


@lru_cache(maxsize=64)
def _flyable_slots(rules: FlyingRules, forecast: Forecast, started_s: float) -> np.ndarray:
    """The start of each ten minutes that scans could wait for, and the wind then."""
    windows = rules.windows(started_s, started_s + SCAN_PATIENCE_S, forecast) & forecast.coverage
    slots = [np.arange(start, end - _SLOT_S, _SLOT_S) for start, end in windows.pairs()]
    times = np.concatenate([[], *slots])
    return np.array([times, rules.outlook(forecast).speed_at(times)])


@lru_cache(maxsize=64)
def _clock(time_s: float) -> str:
    return f"{utc(time_s):%H:%M} UTC on {utc(time_s):%Y-%m-%d}"
