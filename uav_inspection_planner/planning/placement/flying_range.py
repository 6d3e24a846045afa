"""The paper's Algorithm 1: what a dock reaches in the worst wind from every compass sector."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...model.config import Config
from ...model.geo import Array
from ...model.legs import leg_time
from ...model.power import power_w
from ...model.wind import Wind, WindRecord

_CORNERS = 720
_EDGE_SHARE = 0.01
"""Of the still-air radius. Polygons only approximate the range this near to its edge."""


def design_winds(config: Config, record: WindRecord | None = None) -> tuple[float, ...]:
    """Each sector's highest mean wind, capped at the limit. The record is at hub height.

    Sectors run clockwise from north. A sample with no direction counts in every one, but does not
    make up for a sector that the vane never saw: loggers leave the direction out of calms.
    """
    sectors, limit = config.wind.sectors, config.wind.max_mean_m_s
    if record is None or not len(record):
        return (limit,) * sectors
    directed = np.isfinite(record.from_deg)
    sector = (record.from_deg[directed] % 360 * sectors / 360).astype(int) % sectors
    highest = np.full(sectors, record.speed[~directed].max(initial=0.0))
    np.maximum.at(highest, sector, record.speed[directed])
    if directed.any():
        highest[np.bincount(sector, minlength=sectors) == 0] = limit
    return tuple(np.minimum(highest, limit).tolist())


def sector_winds(speeds: Sequence[float]) -> list[Wind]:
    """Each sector's wind, blowing along its middle."""
    return [Wind.from_bearing(s, (k + 0.5) * 360 / len(speeds)) for k, s in enumerate(speeds)]


def battery_s(config: Config) -> float:
    """The paper's t: how long a sortie may last at top speed."""
    battery = config.battery
    if battery.endurance_min is not None:
        return battery.endurance_min * 60 * (1 - battery.reserve_fraction)
    return config.usable_wh * 3600 / float(power_w(config.vehicle.max_speed_m_s, config.power))


def algorithm_1_flying_range(config: Config, winds: Sequence[Wind]) -> shapely.Geometry:
    """The area that a dock at the origin reaches in every wind, in metres east and north."""
    shape = _drift_disc if config.placement.range == "drift" else _round_trip_area
    return shapely.intersection_all([shape(config, wind) for wind in winds])


class FlyingRange:
    """Algorithm 1 as a test of offsets from a dock. At the area's edge the equations decide."""

    def __init__(self, config: Config, winds: Sequence[Wind]) -> None:
        self._config, self._winds = config, winds
        area, edge = algorithm_1_flying_range(config, winds), _EDGE_SHARE * _radius_m(config)
        self._inside = area.buffer(-edge).simplify(edge / 4)
        self._outside = shapely.union(area, shapely.Point(0, 0)).buffer(edge).simplify(edge / 4)
        shapely.prepare([self._inside, self._outside])
        self.farthest_m = float(np.hypot(*shapely.get_coordinates(self._outside).T).max())

    def holds(self, east: Array, north: Array) -> np.ndarray:
        """Whether each offset is in range. The dock's own turbine always is."""
        held: np.ndarray = shapely.contains_xy(self._inside, east, north)
        unsure = np.flatnonzero(~held)
        unsure = unsure[shapely.contains_xy(self._outside, east[unsure], north[unsure])]
        for wind in self._winds:
            unsure = unsure[self._reaches(east[unsure], north[unsure], wind)]
        held[unsure] = True
        return held | ((east == 0) & (north == 0))

    def _reaches(self, east: Array, north: Array, wind: Wind) -> np.ndarray:
        config, seconds = self._config, battery_s(self._config)
        if config.placement.range == "drift":
            from_centre = np.hypot(east - wind.east * seconds, north - wind.north * seconds)
            return from_centre <= _radius_m(config)
        return _round_trip_s(east, north, wind, config) <= seconds


def _radius_m(config: Config) -> float:
    return config.vehicle.max_speed_m_s * battery_s(config) / 2


def _drift_disc(config: Config, wind: Wind) -> shapely.Polygon:
    seconds = battery_s(config)
    centre = shapely.Point(wind.east * seconds, wind.north * seconds)
    return centre.buffer(_radius_m(config), quad_segs=_CORNERS // 4)


def _round_trip_area(config: Config, wind: Wind) -> shapely.Polygon:
    if wind.speed >= config.vehicle.max_speed_m_s - 1e-6:
        return shapely.Polygon()
    angles = np.radians(wind.from_deg + np.arange(_CORNERS) * 360 / _CORNERS)
    east, north = np.sin(angles), np.cos(angles)
    metres = battery_s(config) / _round_trip_s(east, north, wind, config)
    return shapely.polygons(np.column_stack([east * metres, north * metres]))


def _round_trip_s(east: Array, north: Array, wind: Wind, config: Config) -> Array:
    top = config.vehicle.max_speed_m_s
    return leg_time(east, north, wind, top) + leg_time(-east, -north, wind, top)
