"""The PX4 parameters that the plans' safety rests on."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..model.config import Config
from .reasons import Reason, Refusal
from .vehicle import Vehicle, VehicleError, VehicleRefusedError

_SIMULATOR_ONLY = "SIM_BAT_DRAIN"


class Rule(NamedTuple):
    name: str
    wanted: int | float
    accepts: Callable[[float], bool]
    why: str


def _exactly(name: str, wanted: int | float, why: str) -> Rule:
    return Rule(name, wanted, lambda value: value == wanted, why)


def rules(config: Config) -> list[Rule]:
    top, tracking = config.vehicle.max_speed_m_s, config.airspace.tracking_error_m
    height = config.airspace.height_error_m / 2
    return [
        _exactly("RTL_TYPE", 2, "any other return comes down through the rotor"),
        _exactly("NAV_DLL_ACT", 0, "on link loss the drone must fly on, to the dock"),
        Rule("MPC_XY_VEL_MAX", top, lambda value: value > top - 1e-3, "it caps the planned speeds"),
        Rule("COM_RCL_EXCEPT", 3, lambda value: int(value) & 3 == 3, "RC loss must not divert it"),
        Rule("COM_FLTT_LOW_ACT", 1, lambda value: value in (0, 1), "PX4's return saves nothing"),
        _exactly("COM_FAIL_ACT_T", 0.0, "a return that holds first leaves the checked path"),
        _exactly("COM_LOW_BAT_ACT", 0, "a landing on the spot is in the sea"),
        _exactly("GF_ACTION", 1, "a drone that holds at the fence hovers until it falls"),
        Rule("COM_DISARM_LAND", 2.0, lambda value: value > 0, "the drone must disarm on landing"),
        Rule("NAV_ACC_RAD", 2.0, lambda value: value <= tracking, "corners would be cut"),
        Rule(
            "NAV_MC_ALT_RAD",
            min(0.8, height),
            lambda v: v < height + 1e-3,
            "climbs would end early",
        ),
    ]


def check_parameters(vehicle: Vehicle, config: Config, may_set: bool) -> None:
    """Refuse unless every rule holds. With `may_set`, first set and read back those that do not."""
    unsafe = []
    for rule in rules(config):
        try:
            value = vehicle.get_parameter(rule.name)
            if may_set and not rule.accepts(value):
                vehicle.set_parameter(rule.name, rule.wanted)
                value = vehicle.get_parameter(rule.name)
        except VehicleRefusedError as error:
            raise Refusal(Reason.UNSAFE_PARAMETER, f"{rule.name}: {error}") from None
        if not rule.accepts(value):
            unsafe.append(f"{rule.name} is {value:g}, needs {rule.wanted:g} ({rule.why})")
    if unsafe:
        hint = "" if may_set else "; set them, or run the pilot with set_parameters:=true"
        raise Refusal(Reason.UNSAFE_PARAMETER, "; ".join(unsafe) + hint)


def require_simulator(vehicle: Vehicle) -> None:
    """A real drone can be forwarded to a loopback port, so the address alone proves nothing."""
    try:
        vehicle.get_parameter(_SIMULATOR_ONLY)
    except VehicleError:
        vehicle.get_parameter("RTL_TYPE")  # PX4 ignores an unknown name; so does a dead link.
        detail = f"the autopilot has no {_SIMULATOR_ONLY} parameter, so it may be a real drone"
        raise Refusal(Reason.NOT_A_SIMULATOR, detail) from None
