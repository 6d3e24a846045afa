"""How fast the battery really drains, and what it will hold on landing."""

from __future__ import annotations

import math

from ...model.config import Config
from ...model.power import power_w
from ...model.wind import Wind
from ..equipment import XYZ

_REPORT_STEP = 0.01
"""Batteries report whole per cents."""
_ENOUGH = 0.05
"""The share of a battery to see spent before the drain ratio means anything."""
_SUDDEN_DROP = 0.05
"""A reading that falls by this much more than was spent is a correction, and no drain."""
_BELIEVED_AFTER_S = 3.0
"""How long such a fall must last."""
_STUCK_AFTER = 0.08
"""A reading is stuck if it has not fallen while this share of the battery was spent."""
_UNSEEN_DRAIN = 1.3
"""The least drain ratio to assume with no reading to go by."""


class BatteryMonitor:
    def __init__(self, config: Config, charge: float) -> None:
        self._config = config
        self.charge = charge
        """As reported, or counted down by the power model while the reading is missing or stuck."""
        self._reading, self._spent_since_fall = charge, 0.0
        self._plausible_s = -math.inf
        self._last: tuple[float, XYZ] | None = None
        self._expected = self._lost = 0.0
        self.way_home_wh = 0.0
        """What the way home took by the power model, when it was last priced."""

    def update(self, time_s: float, position: XYZ, charge: float, wind: Wind) -> None:
        """`wind` is in the frame's axes."""
        expected = 0.0
        if self._last is not None and (seconds := time_s - self._last[0]) > 0:
            config, before = self._config, self._last[1]
            dx, dy, rise = (now - then for now, then in zip(position, before, strict=True))
            airspeed = math.hypot(dx / seconds - wind.east, dy / seconds - wind.north)
            watts = power_w(min(airspeed, config.vehicle.max_speed_m_s), config.power)
            joules = watts * seconds + config.power.weight_n * max(rise, 0)
            expected, lost = joules / 3600 / config.battery.capacity_wh, self.charge - charge
            if abs(lost) < 3 * expected + _SUDDEN_DROP:
                self._expected, self._lost = self._expected + expected, self._lost + lost
        self._last = time_s, position
        self._follow(charge, expected, time_s)

    def _follow(self, reading: float, spent: float, time_s: float) -> None:
        was_stuck = self.stuck
        self._spent_since_fall = 0.0 if reading < self._reading else self._spent_since_fall + spent
        self._reading = self._reading if math.isnan(reading) else reading
        if self.stuck and not was_stuck and not math.isnan(reading):
            spent = self._spent_since_fall
        if reading > self.charge - 3 * spent - _SUDDEN_DROP:
            self._plausible_s = time_s
        glitch = 0 < time_s - self._plausible_s < _BELIEVED_AFTER_S
        if math.isnan(reading) or self.stuck or glitch:
            self.charge -= spent * max(self.drain_ratio, _UNSEEN_DRAIN)
        else:
            self.charge = reading

    @property
    def stuck(self) -> bool:
        return self._spent_since_fall > _STUCK_AFTER

    @property
    def drain_ratio(self) -> float:
        """Charge lost over what the model expected; never below 1."""
        if self._expected < _ENOUGH:
            return 1.0
        return max((self._lost - _REPORT_STEP) / self._expected, 1.0)

    @property
    def way_home_charge(self) -> float:
        return self.way_home_wh * self.drain_ratio / self._config.battery.capacity_wh

    @property
    def on_landing(self) -> float:
        """The charge that would be left after turning home now."""
        return self.charge - self.way_home_charge

    def hover_s(self, way_wh: float) -> float:
        """How long the drone can hover, fly a way that takes `way_wh`, and land with enough."""
        config = self._config
        spare_wh = (self.charge - config.pilot.landing_charge) * config.battery.capacity_wh
        return (spare_wh / self.drain_ratio - way_wh) * 3600 / power_w(0.0, config.power)
