"""The PX4 parameters without which a mission triggers no camera and turns no gimbal."""

from __future__ import annotations

from .px4_parameters import ParameterRule
from .px4_vehicle import Px4Vehicle

HOT_SHOE = "CAM_CAP_FBACK"
"""It says that a wire is there, so the pilot never sets it."""

_MODE = ParameterRule("TRIG_MODE", 4, lambda mode: mode == 4, "photo items would trigger nothing")
_INTERFACE = ParameterRule(
    "TRIG_INTERFACE", 3, lambda kind: kind == 3, "the camera takes its orders over MAVLink"
)
_INPUT = ParameterRule(
    "MNT_MODE_IN", 4, lambda mode: mode in (0, 4), "the mission must turn the gimbal"
)
_RANGE = ParameterRule(
    "MNT_RANGE_PITCH", 180.0, lambda span: span >= 180, "a scan looks straight up and down"
)
_GIMBAL_PROTOCOL_2 = 2

FITTED = {rule.name: rule.wanted for rule in (_MODE, _INTERFACE, _INPUT, _RANGE)}
"""What a drone with a MAVLink camera and a gimbal boots with."""


def trigger_problems(vehicle: Px4Vehicle, over_mavlink: bool, may_set: bool) -> list[str]:
    return vehicle.broken_rules([_MODE, _INTERFACE] if over_mavlink else [_MODE], may_set)


def gimbal_problems(vehicle: Px4Vehicle, may_set: bool) -> list[str]:
    """For a servo the range also scales the output, so only its owner may set that."""
    found = vehicle.broken_rules([_INPUT], may_set)
    if vehicle.read_if_known("MNT_MODE_OUT") != _GIMBAL_PROTOCOL_2:
        found += vehicle.broken_rules([_RANGE], may_set=False)
    return found
