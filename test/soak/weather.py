"""The soak's wind."""

import math
from dataclasses import dataclass

import numpy as np

from uav_inspection_planner.model.forecast import HUB, Forecast
from uav_inspection_planner.model.wind import Wind

LONGEST_S = 8000


@dataclass(frozen=True)
class Envelope:
    mean_m_s: float = 10.0
    rise_m_s_per_min: float = 1.0
    veer_deg_per_min: float = 30.0
    gust_m_s: float = 15.5
    gust_s: float = 5.0
    battery_health: float = 0.8
    outage_s: float = 60.0


class Fronts:
    """A mean wind that moves between random levels as fast as the envelope allows, with gusts."""

    def __init__(self, chance, envelope, start_s):
        self._envelope, self._start_s = envelope, start_s
        times, speeds, bearings = [0.0], [chance.uniform(0, 7.9)], [chance.uniform(0, 360)]
        while times[-1] < LONGEST_S:
            stormy = chance.random() < 0.25
            speed = chance.uniform(8, envelope.mean_m_s) if stormy else chance.uniform(0, 7.9)
            if stormy and chance.random() < 0.5:
                speed = envelope.mean_m_s
            veer = chance.uniform(-120, 120)
            minutes = max(
                abs(speed - speeds[-1]) / envelope.rise_m_s_per_min,
                abs(veer) / envelope.veer_deg_per_min * chance.choice([0, 1]),
            )
            veer = math.copysign(min(abs(veer), minutes * envelope.veer_deg_per_min), veer)
            ramped = times[-1] + 60 * minutes + 1
            times += [ramped, ramped + chance.uniform(200, 900)]
            speeds += [speed] * 2
            bearings += [bearings[-1] + veer] * 2
        seconds = np.arange(int(times[-1]))
        self._means = times, speeds
        self._speed = np.interp(seconds, times, speeds)
        self._bearing = np.interp(seconds, times, bearings).tolist()
        moment = 0
        while (moment := moment + chance.randint(40, 200)) < len(seconds):
            gust = slice(moment, moment + int(envelope.gust_s))
            factor = chance.uniform(1.1, 1.9)
            self._speed[gust] = np.minimum(self._speed[gust] * factor, envelope.gust_m_s)
        self._speed = self._speed.tolist()

    def __call__(self, time_s):
        k = min(int(time_s - self._start_s), len(self._speed) - 1)
        speed = self._speed[k] + 0.02 + 0.01 * math.sin(time_s / 3)
        return Wind.from_bearing(speed, self._bearing[k] + math.sin(time_s))

    def forecast(self, chance, wall_offset_s):
        """A forecast of this wind that is wrong by up to 30 minutes and 2 m/s."""
        times = np.arange(-3600, LONGEST_S + 3600, 300.0)
        late_s, error = chance.uniform(-1800, 1800), chance.uniform(-2, 2)
        speed = (np.interp(times - late_s, *self._means) + error).clip(0)
        return Forecast(times + self._start_s + wall_offset_s, {HUB: speed[None]})
