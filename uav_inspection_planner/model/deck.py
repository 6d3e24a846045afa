"""Where a dock stands on a turbine, and the lane by which its drone leaves and returns."""

from __future__ import annotations

import math

import numpy as np

from .config import Config
from .farm import Farm
from .geo import XY, Array, along
from .parked_rotor import between_samples
from .pose import RotorPose
from .swept import swept_gap

_LANE_STEP_M = 0.5
_LANE_SPARE_M = 0.1


def deck_height_m(farm: Farm, config: Config, turbine: int) -> float:
    stated = farm.turbines[turbine].deck_height_m
    return config.dock.deck_height_m if stated is None else stated


def deck_bearing_deg(farm: Farm, config: Config, turbine: int) -> float:
    stated = farm.turbines[turbine].deck_bearing_deg
    return config.dock.bearing_deg if stated is None else stated


def deck_angle_deg(farm: Farm, config: Config, turbine: int) -> float:
    """The dock's bearing from the tower, as an angle in the farm's frame."""
    return deck_bearing_deg(farm, config, turbine) + farm.frame.north_deg(*farm.xy[turbine])


def deck_xy(farm: Farm, config: Config, turbine: int) -> XY:
    x, y = farm.xy[turbine].tolist()
    return along((x, y), deck_angle_deg(farm, config, turbine), config.dock.offset_m)


def lane_heights(farm: Farm, config: Config) -> Array:
    """For each turbine, the height above the sea at which a drone would leave its deck."""
    decks = np.array([deck_height_m(farm, config, i) for i in range(len(farm))], dtype=np.float64)
    return decks + config.dock.lift_m


def headroom_m(farm: Farm, config: Config) -> Array:
    """For each turbine, the room to spare between the lane and the turning rotor."""
    air = config.airspace
    below_hub = farm.hub_m - lane_heights(farm, config) - air.height_error_m
    level = config.dock.offset_m - air.tracking_error_m
    gap: Array = swept_gap(level, below_hub.clip(0), farm.swept_m, farm.swept_depth_m)
    return gap - air.clearance_m


def wall_gap_m(farm: Farm, config: Config, turbine: int) -> float:
    """From the drone on the deck to the tower's wall, or to its axis if there is no model."""
    model, deck = farm.model(turbine), np.array(deck_height_m(farm, config, turbine))
    wall = float(model.tower_radius_m(deck, farm.hub_m[turbine])) if model else 0.0
    return config.dock.offset_m - wall


def parking_pose(farm: Farm, config: Config, turbine: int) -> RotorPose:
    """One blade straight up, and the hub on the far side of the tower from the dock."""
    return RotorPose((deck_bearing_deg(farm, config, turbine) + 180) % 360, 0.0)


def lane_is_clear(farm: Farm, config: Config, turbine: int, pose: RotorPose) -> bool:
    """Whether the take-off and the lane keep their clearance from a rotor parked so."""
    rotor, dock = farm.parked(turbine, pose), config.dock
    deck, keep = deck_height_m(farm, config, turbine), config.airspace.keep_m
    beyond = max(farm.swept_m[turbine] + keep - dock.offset_m, 0)
    travelled = np.arange(0, dock.lift_m + beyond + _LANE_STEP_M, _LANE_STEP_M)
    out = dock.offset_m + (travelled - dock.lift_m).clip(0)
    angle = math.radians(deck_angle_deg(farm, config, turbine))
    level = farm.xy[turbine] + np.outer(out, (math.sin(angle), math.cos(angle)))
    lane = np.column_stack([level, deck + travelled.clip(None, dock.lift_m)])
    under_nacelle = rotor.hub_height_m - rotor.nacelle[1][2] - deck - dock.lift_m
    gap = between_samples(rotor.rotor_gap(lane), _LANE_STEP_M).min()
    return pose.feathered and bool(min(gap, under_nacelle) >= keep + _LANE_SPARE_M)
