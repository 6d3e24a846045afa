"""Time and energy of paths in a wind. Range, routing and the pilot all use these costs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model.config import Config, VehicleConfig
from ..model.geo import Array
from ..model.legs import (
    braking_s,
    components,
    ground_speed,
    hover_wh,
    leg_time,
    level_cost,
    pass_speed,
    sloping_cost,
    vertical_time,
)
from ..model.power import power_w
from ..model.sortie import Leg, Waypoint
from ..model.wind import Wind

_CODES = {leg: code for code, leg in enumerate(Leg)}
_MORE_TAIL_WIND, _MORE_CROSS_WIND = np.array([[0], [-1], [1], [0]]), np.array([[0], [0], [0], [1]])
"""A row for each wind that is priced: as given, and with more head, tail and cross wind."""


class LegCosts(NamedTuple):
    """One entry for each leg, its hold included. An unflyable leg costs infinity."""

    speed: Array
    seconds: Array
    energy_wh: Array
    worst_wh: Array
    """With the wind wrong by the margin, or gone altogether: whichever costs this leg most."""


class PathCosts:
    """The legs of many paths in flat arrays, so that a new wind costs a few array operations.

    Winds are given in the frame's axes.
    """

    def __init__(self, paths: Sequence[Sequence[Waypoint]], config: Config) -> None:
        self.paths, self._config = paths, config
        rows = [
            (b.x - a.x, b.y - a.y, b.z - a.z, b.hold_s, _CODES[b.leg])
            for path in paths
            for a, b in zip(path, path[1:], strict=False)
        ]
        self._dx, self._dy, self._rise, hold, codes = np.array(rows).reshape(-1, 5).T
        sizes = [len(path) - 1 for path in paths]
        self._first = np.concatenate([[0], np.cumsum(sizes)]).astype(int)
        self._owner = np.repeat(np.arange(len(paths)), sizes)
        kind = codes.astype(int)
        self._cap = np.array([speed_cap(leg, config) for leg in Leg])[kind]
        scan = kind == _CODES[Leg.SCAN]
        self._sloping = np.flatnonzero(scan | (kind == _CODES[Leg.TRANSFER]))
        self._stops = ~scan | (hold > 0)
        if scan.any():
            run, rise = np.hypot(self._dx, self._dy)[scan], self._rise[scan]
            self._cap[scan] = pass_speed(run, rise, config)
            hold[scan] += ~self._stops[scan] * braking_s(run, rise)
        self._hover_s = hold + _upright_s(kind, self._rise, config.vehicle)

    def in_wind(self, wind: Wind) -> LegCosts:
        config, top = self._config, self._config.vehicle.max_speed_m_s
        length, along, across = components(self._dx, self._dy, wind)
        if not config.flyable:
            speed = ground_speed(along, across, top)
            seconds = leg_time(self._dx, self._dy, wind, top)
            energy = seconds * power_w(np.hypot(speed - along, across), config.power) / 3600
            return LegCosts(speed, seconds, energy, energy)

        across[self._sloping[length[self._sloping] < 1e-6]] = wind.speed
        errors = config.wind.margin_m_s * _MORE_TAIL_WIND
        along, across = along + errors, across + config.wind.margin_m_s * _MORE_CROSS_WIND
        level = self._cap > 0
        speeds = np.minimum(ground_speed(along, across, top), self._cap)
        level_s, level_wh = self._moving(length, speeds, along, across)
        rise = np.where(level, 0, self._rise)
        still = np.maximum(wind.speed + errors, 0)
        hovering = np.where(still < top, hover_wh(self._hover_s, rise, still, config), np.inf)
        energies = np.where(level, level_wh, 0) + hovering
        seconds = np.where(level, level_s[0], 0) + self._hover_s
        # A drone out of contact keeps its speeds if the wind drops, and slow flight costs more.
        calm_wh = np.where(level, self._moving(length, speeds[0], 0 * length, 0 * length)[1], 0)
        calm_wh += hover_wh(self._hover_s, rise, 0, config)
        return LegCosts(speeds[0], seconds, energies[0], np.maximum(energies.max(axis=0), calm_wh))

    def _moving(
        self, length: Array, speed: Array, along: Array, across: Array
    ) -> tuple[Array, Array]:
        seconds, energy = level_cost(length, speed, along, across, self._config)
        if (k := self._sloping).size:
            leg = length[k], self._rise[k], speed[..., k], self._stops[k]
            air = along[..., k], across[..., k]
            seconds[..., k], energy[..., k] = sloping_cost(*leg, *air, self._config)
        return seconds, energy

    def totals(self, per_leg: Array) -> Array:
        """Sum over each path's legs."""
        return np.bincount(self._owner, per_leg, len(self.paths)).astype(float)

    def chain(self, numbers: Sequence[int], costs: LegCosts) -> tuple[tuple[Waypoint, ...], float]:
        """Join paths into waypoints with speeds and running totals, and give the worst energy."""
        legs = np.concatenate([np.arange(self._first[k], self._first[k + 1]) for k in numbers])
        points = [point for k in numbers for point in self.paths[k][1:]]
        columns = costs.speed[legs], costs.seconds[legs].cumsum(), costs.energy_wh[legs].cumsum()
        timed = (
            Waypoint(*point[:6], speed, seconds, energy, *point[9:])
            for point, (speed, seconds, energy) in zip(
                points, np.transpose(columns).tolist(), strict=True
            )
        )
        start = Waypoint(*self.paths[numbers[0]][0][:3], Leg.START)
        return (start, *timed), float(costs.worst_wh[legs].sum())


def _upright_s(kind: np.ndarray, rise: Array, vehicle: VehicleConfig) -> Array:
    """The time of each take-off, landing, climb and descent; 0 for other legs."""
    takeoff_s = vehicle.takeoff_s + np.maximum(rise - 4, 0) / vehicle.climb_m_s
    landing_s = vehicle.landing_s + np.maximum(-rise - 4, 0) / vehicle.descent_m_s
    seconds = takeoff_s * (kind == _CODES[Leg.TAKEOFF]) + landing_s * (kind == _CODES[Leg.LAND])
    return seconds + vertical_time(rise, vehicle) * (kind == _CODES[Leg.VERTICAL])


def speed_cap(leg: Leg, config: Config) -> float:
    """The most ground speed for a kind of leg; 0 for those that only climb or descend."""
    caps = {
        Leg.UNDER_ROTOR: config.dock.speed_m_s,
        Leg.RING: config.inspection.speed_m_s,
        Leg.TRANSIT: config.vehicle.max_speed_m_s,
        Leg.TRANSFER: config.scan.transfer_speed_m_s,
        Leg.SCAN: config.scan.speed_m_s,
    }
    return caps.get(leg, 0.0)
