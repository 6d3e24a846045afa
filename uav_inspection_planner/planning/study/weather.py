"""A wind record as periods of steady wind, and the spells in which a drone may fly."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from ...model.config import Config
from ...model.errors import InputError
from ...model.geo import Array
from ...model.spans import Spans
from ...model.wind import WindRecord
from .calendar import DAY_S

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
        """As `within_limits`, less the calm spell that the gate waits for after each closure."""
        calm = self.within_limits(config)
        return Spans.joined(calm.start + config.gate.calm_spell_s, calm.end)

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
