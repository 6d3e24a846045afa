"""Airspeed, time and energy in a steady wind."""

from __future__ import annotations

import numpy as np

from ...model.config import Config
from ...model.legs import braking_s, components, hover_wh, level_cost, sloping_cost, vertical_time
from ...model.wind import Wind
from .path import Path, Segment, in_line
from .verdict import TOLERANCE_M, DraftVerdict

_SPEED_STEP_M_S = 0.01
_SPEED_TOLERANCE_M_S = 0.05
_DECK_MOVE_M = 4.0
"""The climb or descent that `takeoff_s` and `landing_s` include."""


def check_effort(
    config: Config, path: Path, wind: Wind, usable_wh: float, draft: DraftVerdict
) -> tuple[float, float]:
    """Give seconds and Wh, with a stop at every hold and corner. `wind` is in the frame's axes."""
    vehicle, (legs, slowed_s) = config.vehicle, _joined(path.legs)
    hold_s = path.hold_s + slowed_s
    dx, dy, rise = np.array([np.subtract(leg.end, leg.start) for leg in legs]).T
    speed = np.array([leg.speed for leg in legs])
    run, along, across = components(dx, dy, wind)
    level = run > TOLERANCE_M / 2
    level_s, level_wh = np.where(level, level_cost(run, speed, along, across, config), 0.0)

    beyond_deck = (np.abs(rise) - _DECK_MOVE_M).clip(0)
    upright_s = np.select(
        [[leg.takeoff for leg in legs], [leg.landing for leg in legs]],
        [
            vehicle.takeoff_s + beyond_deck / vehicle.climb_m_s,
            vehicle.landing_s + beyond_deck / vehicle.descent_m_s,
        ],
        vertical_time(rise, vehicle),
    )
    sloping = level & (np.abs(rise) > TOLERANCE_M / 2)
    slope_s, slope_wh = sloping_cost(run, rise, speed, True, along, across, config)
    level_s, level_wh = np.where(sloping, (slope_s, slope_wh), (level_s, level_wh))
    upright_s, rise = np.where(sloping, 0.0, (upright_s, rise))
    hover_s = (upright_s - level_s).clip(0)
    seconds = float((level_s + hover_s).sum() + hold_s)
    leg_wh = level_wh + hover_wh(hover_s, rise, wind.speed, config)
    energy_wh = float(leg_wh.sum() + hover_wh(hold_s, 0, wind.speed, config))

    peak = np.where(level, np.minimum(speed, np.sqrt(run * vehicle.acceleration_m_s2)), 0.0)
    airspeed = np.where(level, np.hypot(peak - along, across), wind.speed)
    _check_speeds(legs, peak, airspeed, wind, vehicle.max_speed_m_s, draft)

    draft.margin("energy", usable_wh - energy_wh, "Wh")
    rounding_wh = (level_wh * _SPEED_STEP_M_S / speed.clip(1)).sum() + 0.01
    if not energy_wh <= usable_wh + rounding_wh:
        air = "this wind" if wind.speed else "still air"
        message = f"it takes {energy_wh:.1f} Wh in {air}, and {usable_wh:.1f} Wh may be used"
        draft.fault("energy", message)
    return seconds, energy_wh


def _joined(legs: list[Segment]) -> tuple[list[Segment], float]:
    """A waypoint with no hold on a straight line is no stop. Also give the time that such add."""
    joined, slowed_s = legs[:1], 0.0
    for leg in legs[1:]:
        last = joined[-1]
        flies_on = last.cut_m > 0 and not (last.takeoff or leg.landing) and leg.speed == last.speed
        if flies_on and in_line(last, leg):
            joined[-1] = last._replace(end=leg.end, cut_m=leg.cut_m)
            slowed_s += float(braking_s(leg.run_m, leg.rise_m))
        else:
            joined.append(leg)
    return joined, slowed_s


def _check_speeds(
    legs: list[Segment],
    ground: np.ndarray,
    air: np.ndarray,
    wind: Wind,
    top: float,
    draft: DraftVerdict,
) -> None:
    spare = top - np.maximum(ground, air)
    draft.margin("airspeed", spare.min(), "m/s", legs[spare.argmin()].item)
    if wind.speed >= top:
        message = f"the drone cannot hold still in {wind.speed:g} m/s; its limit is {top:g} m/s"
        draft.fault("airspeed", message)
        return
    for k in np.flatnonzero(spare < -_SPEED_TOLERANCE_M_S):
        message = (
            f"{ground[k]:.1f} m/s over the ground is {air[k]:.1f} m/s through the air; "
            f"the limit on each is {top:g} m/s"
        )
        draft.fault("airspeed", message, legs[k].item)
