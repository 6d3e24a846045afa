"""How fast the battery really drains, beside the power model."""

from __future__ import annotations

import math

from ..model.config import Config
from ..model.power import power_w
from ..model.wind import Wind
from .recall import XYZ

_REPORT_STEP = 0.01
"""Batteries report whole per cents."""

_ENOUGH = 0.05
"""The share of a battery to see spent before the ratio means anything."""


class DrainMeter:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._last: tuple[float, XYZ] | None = None
        self._first_charge = self._charge = math.nan
        self._model_wh = 0.0

    def update(self, time_s: float, position: XYZ, charge: float, wind: Wind) -> None:
        if not math.isfinite(charge + sum(position)):
            return
        if self._last is None:
            self._first_charge = charge
        elif (seconds := time_s - self._last[0]) > 0:
            dx, dy, rise = (now - then for now, then in zip(position, self._last[1], strict=True))
            airspeed = math.hypot(dx / seconds - wind.east, dy / seconds - wind.north)
            power = self._config.power
            airspeed = min(airspeed, self._config.vehicle.max_speed_m_s)
            joules = power_w(airspeed, power) * seconds + power.weight_n * max(rise, 0)
            self._model_wh += joules / 3600
        self._last, self._charge = (time_s, position), charge

    @property
    def ratio(self) -> float:
        """Charge lost over what the model expected; never below 1."""
        expected = self._model_wh / self._config.battery.capacity_wh
        if expected < _ENOUGH:
            return 1.0
        return max((self._first_charge - self._charge - _REPORT_STEP) / expected, 1.0)
