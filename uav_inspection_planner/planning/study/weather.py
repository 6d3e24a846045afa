"""A wind record as periods of steady wind, and the spells in which a drone may fly."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from ...model.config import Config
from ...model.daylight import DAY_S
from ...model.errors import InputError
from ...model.farm import Farm
from ...model.flying_rules import FlyingRules
from ...model.geo import Array
from ...model.spans import Spans
from ...model.wind import WindRecord
from ..replay import ReplayWeather, WindSeries

_HOUR_S = 3600.0
_LONGEST_STEP_S = 6 * _HOUR_S
_LEAST_OF_A_DAY_S = 4 * _HOUR_S
_LATE = 1.5
"""A sample that comes more than this many steps after the last one ends a gap."""


@dataclass(frozen=True, eq=False)
class WindHistory:
    """Each sample holds from `start` to `end`. Between one's end and the next one is a gap."""

    start: Array
    end: Array
    wind: WindRecord

    @staticmethod
    def of(record: WindRecord, mean_window_s: float) -> WindHistory:
        """Samples quicker than the wind gate's window are averaged over it, as the gate does."""
        if record.time_s is None or not record.dated:
            raise InputError("the wind record has no dates, which daylight and seasons need")
        time_s = record.time_s
        if time_s[-1] - time_s[0] < 2 * DAY_S:
            raise InputError("the wind record spans less than two days, and a study needs weeks")
        step_s = float(np.median(np.diff(np.unique(time_s))))
        if step_s > _LONGEST_STEP_S:
            raise InputError(
                f"the wind record has a sample every {step_s / _HOUR_S:.0f} hours, and a study "
                f"needs one at least every {_LONGEST_STEP_S / _HOUR_S:.0f}"
            )
        if step_s < mean_window_s / _LATE:
            time_s, step_s = time_s // mean_window_s * mean_window_s, mean_window_s
        start, wind = _one_per_time(time_s, record)
        return WindHistory(start, _ends(start, step_s), wind)

    @cached_property
    def recorded(self) -> Spans:
        return Spans.joined(self.start, self.end)

    def within_limits(self, config: Config) -> Spans:
        """When both limits hold. A sample with no gust is judged on its mean."""
        limits = config.wind
        strongest = np.fmax(self.wind.gust, self.wind.speed)
        calm = (self.wind.speed <= limits.max_mean_m_s) & (strongest <= limits.max_gust_m_s)
        return Spans.joined(self.start[calm], self.end[calm])

    def gate_open(self, config: Config) -> Spans:
        """When the pilot's wind gate is open, if the mean changes evenly between samples.

        The gate's mean lags by half its window, and it remembers a gust for the whole window.
        After any closure it waits for a calm spell. It is warm when the record begins.
        """
        gate, wind, limits = config.gate, self.wind, config.wind
        before = wind.speed - min(limits.max_mean_m_s, limits.max_gust_m_s) - 1e-6
        after = np.append(
            np.where(self.end[:-1] < self.start[1:], before[:-1], before[1:]), before[-1]
        )
        share = np.divide(
            before, before - after, out=np.ones(len(before)), where=before * after < 0
        )
        crossing = self.start + share * (self.end - self.start)
        windy, gusty = (before > 0) | (after > 0), wind.gust > limits.max_gust_m_s
        lag_s = gate.mean_window_s / 2
        rises = np.where(before > 0, self.start, crossing + lag_s)[windy]
        falls = np.where(after > 0, self.end, crossing)[windy] + lag_s
        closes = np.concatenate([rises, self.start[gusty], self.recorded.end[:-1]])
        clears = [falls, self.end[gusty] + gate.mean_window_s, self.recorded.start[1:]]
        opens = np.concatenate(clears) + max(gate.calm_spell_s, gate.warm_up_s)
        return self.recorded.without(Spans.covered(closes, opens))

    def for_replay(self, farm: Farm, config: Config) -> ReplayWeather:
        """As a pilot with no forecast meets it: it knows only when the light will go."""
        windows = FlyingRules.of(farm, config.limits).windows(self.start[0], self.end[-1])
        wind = WindSeries(self.start, self.wind.speed, self.wind.from_deg, config.wind.max_mean_m_s)
        return ReplayWeather(windows, self.gate_open(config), wind)

    def days_on_record(self, midnights: Array) -> Array:
        """The days that hold some hours of record, less one that began before the record did."""
        held_s = self.recorded.seconds_before(midnights + DAY_S)
        held_s -= self.recorded.seconds_before(midnights)
        days = midnights[(held_s >= _LEAST_OF_A_DAY_S) & (midnights >= self.start[0] - _HOUR_S)]
        if not len(days):
            raise InputError("the wind record is nearly all gaps, and a study needs weeks of it")
        return days

    def days_between(self, start_s: Array, end_s: Array) -> Array:
        """Elapsed days, less the whole days of each gap: those were not bad weather."""
        resumes, stops = self.recorded.start[1:], self.recorded.end[:-1]
        lost = np.append(0, np.cumsum((resumes - stops) // DAY_S))
        before, after = (lost[np.searchsorted(stops, t)] for t in (start_s, end_s))
        return (end_s - start_s) / DAY_S - (after - before)


def _one_per_time(time_s: Array, record: WindRecord) -> tuple[Array, WindRecord]:
    """Merge samples that share a time: the mean speed and direction, and the highest gust."""
    times, first, counts = np.unique(time_s, return_index=True, return_counts=True)
    if len(times) == len(time_s):
        return times, record
    heading = np.add.reduceat(np.nan_to_num(np.exp(1j * np.radians(record.from_deg))), first)
    from_deg = np.where(heading == 0, np.nan, np.angle(heading, deg=True) % 360)
    gust = np.fmax.reduceat(np.fmax(record.gust, record.speed), first)
    gusty = np.logical_or.reduceat(np.isfinite(record.gust), first) | (counts > 2)
    speed = np.add.reduceat(record.speed, first) / counts
    return times, WindRecord(speed, from_deg, np.where(gusty, gust, np.nan), times, record.height_m)


def _ends(start: Array, step_s: float) -> Array:
    """The step is judged locally, since a station may change from hourly to 10-minute reports."""
    waits = np.diff(start)
    usual = np.minimum(median_filter(waits, size=25, mode="mirror"), max(step_s, _HOUR_S))
    ends = np.where(waits <= _LATE * usual, start[1:], start[:-1] + usual)
    return np.append(ends, start[-1] + usual[-1])
