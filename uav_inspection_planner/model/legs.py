"""Speed, time and energy of one straight leg. Every function takes numbers or arrays."""

from typing import Any

import numpy as np

from .config import Config, VehicleConfig
from .power import power_w
from .wind import Wind


def components(dx: Any, dy: Any, wind: Wind) -> tuple[Any, Any, Any]:
    """A leg's length, the wind along it, and the wind across it."""
    length = np.hypot(dx, dy)
    scale = 1 / np.maximum(length, 1e-9)
    along = (wind.east * dx + wind.north * dy) * scale
    return length, along, np.abs(wind.east * dy - wind.north * dx) * scale


def ground_speed(along: Any, across: Any, top_speed: float) -> Any:
    """The most that keeps airspeed and ground speed within `top_speed`; 0 if unflyable."""
    spare = top_speed**2 - np.square(across)
    speed = np.minimum(top_speed, along + np.sqrt(np.maximum(spare, 0)))
    return np.where((spare >= 0) & (speed > 1e-9), speed, 0.0)


def leg_time(dx: Any, dy: Any, wind: Wind, top_speed: float) -> Any:
    """The paper's leg time (eq. 11-13, corrected): full speed throughout; inf if unflyable."""
    length, along, across = components(dx, dy, wind)
    speed = ground_speed(along, across, top_speed)
    return np.where(speed > 0, length / np.maximum(speed, 1e-9), np.inf)


def level_cost(length: Any, speed: Any, along: Any, across: Any, config: Config) -> tuple[Any, Any]:
    """Seconds and Wh for a level leg from stop to stop, at a set ground speed; inf at speed 0."""
    acceleration = config.vehicle.acceleration_m_s2
    peak = np.maximum(np.minimum(speed, np.sqrt(length * acceleration)), 1e-9)
    cruising, stopping = length / peak, peak / acceleration
    joules = cruising * power_w(np.hypot(peak - along, across), config.power)
    joules = joules + stopping * power_w(np.hypot(along, across), config.power)
    flyable = np.asarray(speed) > 0
    return np.where(flyable, cruising + stopping, np.inf), np.where(flyable, joules / 3600, np.inf)


def vertical_time(rise: Any, vehicle: VehicleConfig) -> Any:
    """Seconds to climb (or descend, if negative) from stop to stop."""
    up = np.asarray(rise) > 0
    steady = np.abs(rise) / np.where(up, vehicle.climb_m_s, vehicle.descent_m_s)
    stop = np.where(up, vehicle.climb_stop_s, vehicle.descent_stop_s)
    return np.where(steady >= stop, steady + stop, 2 * np.sqrt(steady * stop))


def hover_wh(seconds: Any, rise: Any, wind_speed: Any, config: Config) -> Any:
    """Energy to stay over one spot while climbing by `rise`. A descent gives nothing back."""
    lift = config.power.weight_n * np.maximum(rise, 0)
    return (seconds * power_w(wind_speed, config.power) + lift) / 3600
