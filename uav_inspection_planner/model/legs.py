"""Speed, time and energy of one straight leg. Every function takes numbers or arrays."""

from typing import Any

import numpy as np

from .config import Config, VehicleConfig
from .power import power_w
from .wind import Wind

_LEAST_STOP_S = 2.5
"""What starting and stopping add at low speed, where PX4's limit on jerk sets the time."""

ACCEPTANCE_M = 2.0
"""PX4's default radius for reaching a waypoint."""

_UPRIGHT = 0.13
"""The tangent of the angle from the vertical."""
_BRAKING_UP_S, _BRAKING_DOWN_S = 1.2, 0.8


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


def pass_speed(run: Any, rise: Any, config: Config) -> Any:
    """The ground speed that flies a sloping pass at `scan.speed_m_s`.

    PX4 crawls along a steep line if that is set near zero, so there the climb rate is the limit.
    """
    level = run / np.maximum(np.hypot(run, rise), 1e-9)
    return config.scan.speed_m_s * np.maximum(level, 0.5)


def braking_s(run: Any, rise: Any) -> Any:
    """What one step of a steep line adds.

    PX4 brakes for a waypoint if, seen from above, the next lies within its acceptance radius.
    It does not on a line that is all but upright.
    """
    steep = (np.asarray(run) > _UPRIGHT * np.abs(rise)) & (run < ACCEPTANCE_M)
    return steep * np.where(np.asarray(rise) > 0, _BRAKING_UP_S, _BRAKING_DOWN_S)


def sloping_cost(
    run: Any, rise: Any, speed: Any, stops: Any, along: Any, across: Any, config: Config
) -> tuple[Any, Any]:
    """Seconds and Wh for a leg at any slope, with `speed` over the ground at most; inf at speed 0.

    The slower of its two motions sets the pace. Where it `stops`, starting and stopping are added.
    """
    vehicle = config.vehicle
    upright = np.abs(rise) / np.where(np.asarray(rise) > 0, vehicle.climb_m_s, vehicle.descent_m_s)
    steady = np.maximum(np.maximum(run / np.maximum(speed, 1e-9), upright), 1e-9)
    stopping = stops * np.maximum(run / steady / vehicle.acceleration_m_s2, _LEAST_STOP_S)
    joules = steady * power_w(np.hypot(run / steady - along, across), config.power)
    energy = joules / 3600 + hover_wh(stopping, rise, np.hypot(along, across), config)
    flyable = np.asarray(speed) > 0
    return np.where(flyable, steady + stopping, np.inf), np.where(flyable, energy, np.inf)
