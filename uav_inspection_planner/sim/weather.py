"""The wind of a simulation, as a function of time. The mast and the drones feel the same."""

from __future__ import annotations

import bisect
import math

import numpy as np

from ..model.errors import InputError
from ..model.geo import Array
from ..model.limits import WindConfig
from ..model.wind import Wind, WindRecord

UNTIMED_STEP_S = 600.0
"""The step of a record that has no times."""

_GUST_EVERY_S, _GUST_RAMP_S, _GUST_PEAK_S = 120.0, 2.0, 3.0
_WOBBLE_DEG, _BREATH_M_S = 0.3, 0.02
"""Real air is never quite steady, and the wind gate takes a constant reading for a frozen mast."""


def played_times(record: WindRecord, origin_s: float) -> Array:
    times = np.arange(len(record)) * UNTIMED_STEP_S if record.time_s is None else record.time_s
    played: Array = times - times[0] + origin_s
    return played


class SimulatedWind:
    """A record, played from `origin_s` on the clock.

    Speed and direction change evenly between samples. A sample's gust blows for a few seconds
    every two minutes. Before the record begins, its first sample holds.
    """

    def __init__(self, record: WindRecord, origin_s: float, endless: bool = False) -> None:
        usable = np.isfinite(record.from_deg) | (record.speed == 0)
        if not usable.any():
            raise InputError("the wind record has no directions, so it cannot be flown in")
        times = played_times(record, origin_s)[usable]
        steps = np.diff(np.unique(times))
        step = float(np.median(steps)) if steps.size else UNTIMED_STEP_S
        self.end_s = math.inf if endless else float(times[-1]) + step
        self._gap_s = max(3 * step, 3 * 3600)
        self._times: list[float] = times.tolist()
        self._speed, self._gust = record.speed[usable], np.nan_to_num(record.gust[usable])
        self._from_deg = np.nan_to_num(record.from_deg[usable])

    @staticmethod
    def steady(wind: Wind) -> SimulatedWind:
        record = WindRecord(*np.array([[wind.speed], [wind.from_deg], [math.nan]]))
        return SimulatedWind(record, 0.0, endless=True)

    def at(self, time_s: float) -> Wind:
        k, following, part = self._between(time_s)
        speed, bearing = float(self._speed[k]), float(self._from_deg[k])
        speed += part * (float(self._speed[following]) - speed)
        bearing += part * ((float(self._from_deg[following]) - bearing + 180) % 360 - 180)
        phase = (time_s - self._times[k]) % _GUST_EVERY_S
        swell = min(phase, 2 * _GUST_RAMP_S + _GUST_PEAK_S - phase, _GUST_RAMP_S) / _GUST_RAMP_S
        if swell > 0 and time_s >= self._times[0]:
            speed += swell * max(float(self._gust[k]) - speed, 0)
        bearing += _WOBBLE_DEG * math.sin(time_s / 7)
        lull = _BREATH_M_S * (1 + math.sin(time_s / 5)) / 4
        return Wind.from_bearing(max(speed, _BREATH_M_S) - lull, bearing)

    def recorded(self, time_s: float) -> bool:
        """False in a long gap and after the end, when a mast would have been silent."""
        k, following, _ = self._between(time_s)
        in_gap = self._times[following] - self._times[k] > self._gap_s
        return time_s < self.end_s and not (in_gap and time_s - self._times[k] > self._gap_s / 3)

    def next_flyable_s(self, time_s: float, limits: WindConfig) -> float:
        """The earliest that the wind may be inside the limits again."""
        k = self._between(time_s)[0]
        first = k if self.recorded(time_s) else k + 1
        calm = (self._speed[first:] <= limits.max_mean_m_s) & (
            self._gust[first:] <= limits.max_gust_m_s
        )
        if not calm.any():
            return self.end_s
        found = first + int(calm.argmax())
        before = self._times[max(found - 1, 0)]
        return max(time_s, before if self.recorded(self._times[found] - 1) else self._times[found])

    def _between(self, time_s: float) -> tuple[int, int, float]:
        times = self._times
        k = max(bisect.bisect_right(times, time_s) - 1, 0)
        following = min(k + 1, len(times) - 1)
        span = times[following] - times[k]
        return k, following, max(time_s - times[k], 0) / span if span else 0.0
