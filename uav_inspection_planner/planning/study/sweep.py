"""Place docks for each group size and wind limit, and replay the campaign from many dates."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...model.config import Config
from ...model.daylight import DAY_S, utc
from ...model.errors import InfeasibleError, InputError
from ...model.farm import Farm
from ...model.flying_rules import FlyingRules
from ...model.geo import Array
from ...model.site import Site
from ...model.spans import Spans
from ...model.study import ALL, SEASONS, Campaigns, Option, RecordSpan, Study
from ...model.wind import WindRecord
from ..replay import PARK_S, DockReplay
from ..routing.exact import EXACT_LIMIT
from . import calendar
from .gusts import advise
from .statistics import summarise
from .weather import WindHistory

DEFAULT_CAPS = (5, 8, 10)
DEFAULT_LIMITS = (6.0, 8.0)
DEFAULT_STARTS = 366
SEASON_DAYS = 28
"""A season with fewer days on record than this gets no figures of its own."""

Placer = Callable[[Config], Site]
Progress = Callable[[str, float], None]
"""Told what is being done, and the share of the study that is finished."""


def recorded_finish(site: Site, record: WindRecord, start_s: float) -> float:
    """When a site's campaign ends, by the study's replay; infinity if the record ends first."""
    farm, config = site.farm, site.config
    at_hub = record.at_height(farm.wind_height_m, config.wind.shear_exponent)
    weather = WindHistory.of(at_hub, config.gate.mean_window_s).for_replay(farm, config)
    return max(DockReplay(site, dock.id).finishes(weather, [start_s])[0] for dock in site.docks)


class OptionSweep:
    """One farm in one wind record. The record is as it was measured, at its own height.

    With `chosen_s`, each option also has the finish of the one campaign that starts then.
    """

    def __init__(
        self,
        farm: Farm,
        config: Config,
        record: WindRecord,
        starts: int = DEFAULT_STARTS,
        chosen_s: float | None = None,
    ) -> None:
        self._farm, self._config, lat, lon = farm, config, farm.frame.lat, farm.frame.lon
        self.record = record.at_height(farm.wind_height_m, config.wind.shear_exponent)
        self._weather = weather = WindHistory.of(self.record, config.gate.mean_window_s)
        self._chosen_s = chosen_s
        if chosen_s is not None and not weather.start[0] <= chosen_s < weather.end[-1]:
            raise InputError(
                f"--start is outside the record, which runs from {utc(weather.start[0]):%F %H:%M} "
                f"to {utc(weather.end[-1]):%F %H:%M} UTC"
            )
        self.advice = advise(weather.wind, config.wind.max_gust_m_s)

        days = calendar.midnights(weather.start[0], weather.end[-1], lon)
        light = FlyingRules.of(farm, config.limits).light(weather.start[0], weather.end[-1])
        self._daylight = light & weather.recorded
        days = weather.days_on_record(days)
        season = calendar.seasons(days, lat, lon)
        enough = [name for name in SEASONS if (season == name).sum() >= SEASON_DAYS]
        self._days = {ALL: days, **{name: days[season == name] for name in enough}}
        self._starts = days[np.unique(np.linspace(0, len(days) - 1, starts).round().astype(int))]

    def default_limits(self) -> list[float]:
        """The paper's two, the config's, and the one that the gusts recommend."""
        limits = {*DEFAULT_LIMITS, self._config.wind.max_mean_m_s, self.advice.max_wind_m_s}
        return sorted(limit for limit in limits if limit)

    def run(
        self,
        place: Placer,
        caps: Sequence[int | None],
        limits: Sequence[float],
        progress: Progress = lambda text, share: None,
    ) -> Study:
        cells, options = [(cap, limit) for limit in limits for cap in caps], []
        for done, (cap, limit) in enumerate(cells):

            def tell(share: float, done: int = done) -> None:
                cap, limit = cells[done]
                progress(f"{cap or 'no cap'} per dock, {limit:g} m/s", (done + share) / len(cells))

            changes = {"placement": {"max_turbines": cap}, "wind": {"max_mean_m_s": limit}}
            options.append(self._option(self._config.override(changes), place, tell))
        months = calendar.season_months(self._farm.frame.lat)
        notes = tuple(self._notes(options))
        about = self.advice, self._coverage(), months, notes
        return Study(len(self._farm), tuple(options), *about, self._chosen_s)

    def _option(self, config: Config, place: Placer, tell: Callable[[float], None]) -> Option:
        tell(0)
        cap, limit = config.placement.max_turbines, config.wind.max_mean_m_s
        flyable = self._flyable_shares(self._weather.within_limits(config))
        try:
            site = place(config)
        except InfeasibleError as error:
            return Option(cap, limit, flyable, {}, infeasible=str(error))
        weather = self._weather.for_replay(self._farm, config)
        starts = self._starts.tolist() + ([] if self._chosen_s is None else [self._chosen_s])
        finished, calm_s = np.array(starts), 0.0
        for done, dock in enumerate(site.docks):
            tell(done / len(site.docks))
            replay = DockReplay(site, dock.id)
            finished = np.maximum(finished, replay.finishes(weather, starts))
            calm_s = max(calm_s, replay.calm_seconds)
        campaigns = self._campaigns(finished[: len(self._starts)])
        finish_s = None if self._chosen_s is None else float(finished[-1])
        sizes = len(site.docks), site.lower_bound
        return Option(cap, limit, flyable, campaigns, *sizes, calm_s / 3600, finish_s=finish_s)

    def _flyable_shares(self, within_limits: Spans) -> dict[str, float]:
        shares = {}
        for season, days in self._days.items():
            light = self._daylight & Spans.joined(days, days + DAY_S)
            shares[season] = (light & within_limits).seconds / (light.seconds or 1.0)
        return shares

    def _campaigns(self, finished: Array) -> dict[str, Campaigns]:
        unfinished = np.isinf(finished)
        ends = np.minimum(finished, self._weather.end[-1])
        taken = self._weather.days_between(self._starts, ends)
        began = {season: np.isin(self._starts, days) for season, days in self._days.items()}
        return {s: summarise(taken[its], unfinished[its]) for s, its in began.items() if its.any()}

    def _coverage(self) -> RecordSpan:
        weather = self._weather
        first_s, last_s, recorded_s = weather.start[0], weather.end[-1], weather.recorded.seconds
        return RecordSpan(
            float(first_s),
            float(last_s),
            float(np.median(weather.end - weather.start)),
            recorded_s / DAY_S,
            float(last_s - first_s - recorded_s) / DAY_S,
            self.record.height_m,
        )

    def _notes(self, options: Sequence[Option]) -> Iterator[str]:
        wind, coverage = self._weather.wind, self._coverage()
        if short := [season for season in SEASONS if season not in self._days]:
            yield (
                f"The record has under {SEASON_DAYS} days of {', '.join(short)}, "
                "so its figures do not stand for a whole year."
            )
        if coverage.missing_days > 0.01 * coverage.recorded_days:
            yield (
                f"Gaps in the record add up to {coverage.missing_days:.1f} days. Nothing flies in "
                "them, and their whole days are not counted."
            )
        if self._farm.wind_height_m is None:
            yield "The layout has no hub height (--hub-height), so the wind is used as measured."
        if (blind := 100 * np.mean(np.isnan(wind.from_deg) & (wind.speed > 0))) > 5:
            yield f"{blind:.0f} % of samples have no direction, and count as each dock's worst."
        if (gustless := 100 * np.mean(np.isnan(wind.gust))) > 5:
            yield f"{gustless:.0f} % of samples have no gust, and are judged on their mean alone."
        if unproven := sum(option.docks != option.lower_bound for option in options):
            yield (
                f"In {unproven} of {len(options)} options the docks are not proven to be the "
                "fewest. A longer --time-limit may find fewer."
            )
        if self._config.scans:
            yield (
                f"Each turbine is taken to park as asked, in {PARK_S / 60:g} minutes, whenever a "
                "dock is ready to scan it."
            )
        elif any((o.max_turbines or len(self._farm)) > EXACT_LIMIT for o in options):
            yield (
                f"Docks with over {EXACT_LIMIT} turbines left are routed by the paper's quicker "
                "method, so their days may be a little long."
            )
        if not self._config.flyable:
            yield "The paper profile spends no time at a turbine and is not safe to fly."
