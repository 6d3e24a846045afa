"""What the wind of the moment changes in flight: the leg's speed, and the cost of the way home."""

from __future__ import annotations

import math

from ...model.legs import components, ground_speed
from ...model.power import power_w
from ...model.wind import Wind
from ...planning.costs import speed_cap
from ..equipment import Equipment, Readings
from .flight import ActiveFlight
from .recall import Recall
from .way_home import HEADWAY_M_S

_SPEED_STEP_M_S = 0.3
_PRICED_EVERY_S = (4.0, 40.0)
_NEW_WIND_M_S = 1.0
_MOST_RISE_M_S = 3.0
"""A wind that is above its mean is expected to rise as much again, up to this."""


class WindTrim:
    def __init__(self, equipment: Equipment, flight: ActiveFlight, recall: Recall) -> None:
        self._equipment, self._flight, self._recall = equipment, flight, recall
        self._leg: object = None
        self._speed = self._trimmed_for = math.nan
        self._priced_s, self._priced_for = -math.inf, Wind()

    def trim_speed(self) -> None:
        """PX4's speeds are over the ground, so the airspeed limit must be kept from here."""
        equipment, progress, wind = self._equipment, self._flight.progress, self._flight.wind
        assert progress is not None
        start, end = progress.leg
        if not end.leg.level:
            return
        if end is not self._leg:
            self._leg, self._speed = end, end.speed
        elif abs(complex(wind.east, wind.north) - self._trimmed_for) < _SPEED_STEP_M_S / 2:
            return
        _, along, across = components(
            end.x - start.x, end.y - start.y, equipment.router.local(wind)
        )
        most = float(ground_speed(along, across, equipment.config.vehicle.max_speed_m_s))
        wanted = min(max(most, HEADWAY_M_S), speed_cap(end.leg, equipment.config))
        if abs(wanted - self._speed) > _SPEED_STEP_M_S:
            equipment.vehicle.set_speed(wanted)
            self._speed = wanted
        self._trimmed_for = complex(wind.east, wind.north)  # type: ignore[assignment]

    def price_way_home(self, readings: Readings) -> None:
        """More often as the margin shrinks, and whenever the wind changes."""
        config, battery, wind = self._equipment.config, self._flight.battery, self._flight.wind
        rise = min(max(0.0, wind.speed - readings.wind.mean_m_s), _MOST_RISE_M_S)
        wind = Wind.from_bearing(wind.speed + rise, wind.from_deg)
        change = math.hypot(wind.east - self._priced_for.east, wind.north - self._priced_for.north)
        spare = battery.on_landing - config.battery.reserve_fraction
        spare_s = spare * config.battery.capacity_wh * 3600 / power_w(0.0, config.power)
        least_s, most_s = _PRICED_EVERY_S
        due = readings.now - self._priced_s >= min(most_s, max(least_s, spare_s / 5))
        if not due and change < _NEW_WIND_M_S:
            return
        price_wh = self._recall.planner.price_wh(self._recall.turn(readings).path, wind)
        battery.way_home_wh = battery.way_home_wh if price_wh is None else price_wh
        self._priced_s, self._priced_for = readings.now, wind
