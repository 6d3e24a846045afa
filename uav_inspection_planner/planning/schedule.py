"""The work that remains, replayed through a forecast."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np

from ..model.daylight import utc
from ..model.errors import InputError
from ..model.flying_rules import FlyingRules
from ..model.forecast import Forecast
from ..model.outlook import Outlook
from ..model.schedule import DockSchedule, PowerCurve, Schedule, TurbineStop
from ..model.site import Site
from ..model.spans import Spans
from ..model.task import Task
from ..model.weather_limits import WeatherRule
from .replay import DockReplay, ReplayWeather, WindSeries


def schedule(
    site: Site,
    forecast: Forecast,
    start_s: float,
    tasks: Collection[Task] | None = None,
    power_curve: PowerCurve | None = None,
) -> Schedule:
    """Fly `tasks`, by default all the site's, from `start_s` until the forecast ends.

    An ensemble is judged as the pilot judges it. Then each member is flown as if it came true.
    """
    end_s = float(forecast.coverage.end[-1])
    if start_s >= end_s:
        raise InputError(f"the forecast ends at {utc(end_s):%F %H:%M} UTC, before the start")
    rules = FlyingRules.of(site.farm, site.limits)
    wanted = None if tasks is None else frozenset(tasks)
    replays = {dock.id: DockReplay(site, dock.id, wanted) for dock in site.docks}
    weather, outlook = _weather(rules, forecast, start_s, end_s), rules.outlook(forecast)
    docks = []
    for dock_id, replay in replays.items():
        sorties = tuple(replay.sorties(weather, start_s))
        left = replay.work.difference(*(sortie.tasks for sortie in sorties))
        docks.append(
            DockSchedule(dock_id, sorties, tuple(sorted(left)), tuple(replay.stops(sorties)))
        )
    finishes = []
    for member in range(forecast.members) if forecast.members > 1 else ():
        its = _weather(rules, forecast.member(member), start_s, end_s, coarse=site.config.scans)
        finishes.append(max(replay.finishes(its, [start_s])[0] for replay in replays.values()))
    stops = [stop for dock in docks for stop in dock.stops]
    first_s = max(start_s, float(forecast.coverage.start[0]))
    times = np.append(
        first_s, outlook.time_s[(outlook.time_s > first_s) & (outlook.time_s <= end_s)]
    )
    return Schedule(
        start_s,
        end_s,
        weather.windows,
        rules.closures(first_s, end_s, forecast),
        (times, outlook.speed_at(times)),
        site.limits.wind.max_mean_m_s,
        tuple(docks),
        sum(_lost_mwh(stop, outlook, power_curve) for stop in stops) if power_curve else None,
        tuple(sorted(finishes)),
        tuple(rule for rule, at in outlook.stated.items() if _lacks(rule, at, weather.windows)),
        tuple(_notes(site, forecast, Spans.between(start_s, end_s))),
    )


def _weather(
    rules: FlyingRules, forecast: Forecast, start_s: float, end_s: float, coarse: bool = False
) -> ReplayWeather:
    """After a wind over the limit, the gate waits for its calm spell."""
    outlook, limits = rules.outlook(forecast), rules.limits
    covered = forecast.coverage & Spans.between(start_s, end_s)
    gate, first_s = covered, max(start_s, float(forecast.time_s[0]))
    for rule, _, bad in outlook.bad_weather:
        if rule is WeatherRule.FORECAST_WIND:
            gate = gate.without(Spans.covered(bad.start, bad.end + limits.gate.calm_spell_s))
    windows = rules.windows(first_s, end_s, forecast) & covered
    return ReplayWeather(
        windows,
        gate,
        WindSeries(
            outlook.time_s, outlook.speed, outlook.from_deg, limits.wind.max_mean_m_s, coarse
        ),
        lambda now_s, work_s: rules.next_scan_time(now_s, forecast, work_s, start_s),
    )


def _lost_mwh(stop: TurbineStop, outlook: Outlook, curve: PowerCurve) -> float:
    speeds = outlook.speed_at(np.linspace(stop.start_s, stop.end_s, 20))
    return float(np.nanmean(curve.kw_at(speeds))) / 1000 * (stop.end_s - stop.start_s) / 3600


def _lacks(rule: WeatherRule, stated: Spans, windows: Spans) -> bool:
    """Whether the forecast leaves a rule's quantity out, altogether or in some flyable time."""
    lacking = not stated.seconds or windows.without(stated).seconds > 0
    return lacking and rule is not WeatherRule.FORECAST_WIND


def _notes(site: Site, forecast: Forecast, period: Spans) -> Iterator[str]:
    yield from (f"{doubt[0].upper()}{doubt[1:]}." for doubt in forecast.doubts(site.farm.frame))
    if missing_s := period.without(forecast.coverage).seconds:
        yield f"The forecast has no wind for {missing_s / 3600:.1f} hours. Nothing flies in them."
    if site.config.scans and any(map(site.is_generic, site.farm.ids)):
        yield "Some turbines have the generic shape, on which a real pilot refuses to scan."
    if not forecast.from_deg:
        yield "The forecast has no directions, so each dock is given the one that is worst for it."
