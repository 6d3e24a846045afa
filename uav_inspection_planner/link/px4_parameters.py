"""The PX4 parameters that the plans' clearances and times rest on."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..model.config import Config

SIMULATOR_ONLY = "SIM_BAT_DRAIN"
_ROUNDING = 1e-3


class ParameterRule(NamedTuple):
    """`wanted` is what the pilot sets where it may. Its type is the parameter's."""

    name: str
    wanted: int | float
    accepts: Callable[[float], bool]
    why: str


def parameter_rules(config: Config) -> list[ParameterRule]:
    return [*_failsafes(), *_tracking(config), *_speeds(config)]


def _failsafes() -> list[ParameterRule]:
    return [
        _one_of("RTL_TYPE", [2], "any other return comes down through the rotor"),
        _one_of("COM_FAIL_ACT_T", [0.0], "a return that holds first leaves the checked path"),
        _one_of(
            "NAV_DLL_ACT", [2], "a drone in Hold that loses its link would hover until it fell"
        ),
        ParameterRule(
            "COM_DLL_EXCEPT",
            1,
            lambda bits: int(bits) & 3 == 1,
            "without its link the drone must fly on in Mission mode, and return from Hold",
        ),
        ParameterRule(
            "COM_RCL_EXCEPT",
            3,
            lambda bits: int(bits) & 3 == 3,
            "losing the remote control must not divert a mission or a Hold",
        ),
        _one_of(
            "NAV_RCL_ACT",
            [1],
            "if the sticks are lost after a takeover, a Return would fly the mission again",
        ),
        _one_of("MIS_TKO_LAND_REQ", [0, 2, 5], "a way home has no take-off item"),
        _one_of("COM_FLTT_LOW_ACT", [1, 0], "PX4's own Return would fly out the whole mission"),
        _one_of("COM_LOW_BAT_ACT", [0], "PX4 would land on the spot, in the sea"),
        _one_of("COM_WIND_MAX_ACT", [0, 1], "the pilot decides when the wind is too strong"),
        _at_most("COM_FLT_TIME_MAX", -1, 0, "the pilot decides when a flight must end"),
        _one_of("GF_ACTION", [1], "a drone that holds at the fence hovers until it falls"),
        _at_most("NAV_MIN_LTR_ALT", -1.0, 0, "a Hold under the rotor would climb into it"),
        ParameterRule(
            "COM_DISARM_LAND", 2.0, lambda s: s > 0, "the cover closes only on a disarmed drone"
        ),
        ParameterRule(
            "COM_DISARM_PRFLT",
            10.0,
            lambda s: s >= 8,
            "the drone must wait for its start, and disarm if none comes",
        ),
    ]


def _tracking(config: Config) -> list[ParameterRule]:
    level, height = config.airspace.tracking_error_m, config.airspace.height_error_m / 2
    return [
        _at_most("NAV_ACC_RAD", 2.0, level, "a larger radius would cut corners"),
        _at_most(
            "NAV_MC_ALT_RAD", min(0.8, height), height, "a larger radius would end climbs early"
        ),
    ]


def _speeds(config: Config) -> list[ParameterRule]:
    """The config's times were fitted to PX4's defaults. Longer times allow slower parameters."""
    drone, why = config.vehicle, "the planned times and energy rest on it"

    def scaled(name: str, default: float, share: float) -> ParameterRule:
        return _at_least(name, round(default * min(share, 1.0), 2), why)

    acceleration = drone.acceleration_m_s2 / 2.05
    return [
        _at_least("MPC_XY_VEL_MAX", drone.max_speed_m_s, "it caps the planned speeds"),
        _at_least("MPC_Z_VEL_MAX_UP", drone.climb_m_s, why),
        _at_least("MPC_Z_VEL_MAX_DN", drone.descent_m_s, why),
        _near("MPC_Z_V_AUTO_UP", drone.climb_m_s, why),
        _near("MPC_Z_V_AUTO_DN", drone.descent_m_s, why),
        _at_least("MPC_ACC_HOR", round(3.0 * acceleration, 2), "stopping distances rest on it"),
        scaled("MPC_JERK_AUTO", 4.0, acceleration),
        scaled("MPC_ACC_UP_MAX", 4.0, 3.7 / max(drone.climb_stop_s, 0.1)),
        scaled("MPC_ACC_DOWN_MAX", 3.0, 2.3 / max(drone.descent_stop_s, 0.1)),
        scaled("MPC_TKO_SPEED", 1.5, 7.9 / max(drone.takeoff_s, 0.1)),
        scaled("MPC_LAND_SPEED", 0.7, 11 / max(drone.landing_s, 0.1)),
    ]


def _one_of(name: str, values: list[int] | list[float], why: str) -> ParameterRule:
    return ParameterRule(name, values[0], lambda value: value in values, why)


def _at_least(name: str, least: float, why: str) -> ParameterRule:
    return ParameterRule(name, float(least), lambda value: value > least - _ROUNDING, why)


def _at_most(name: str, wanted: int | float, most: float, why: str) -> ParameterRule:
    return ParameterRule(name, wanted, lambda value: value < most + _ROUNDING, why)


def _near(name: str, speed: float, why: str) -> ParameterRule:
    """A faster climb would pass a recall's turning point, and a slower one overrun the plan."""
    return ParameterRule(name, float(speed), lambda value: 0.98 <= value / speed <= 1.1, why)
