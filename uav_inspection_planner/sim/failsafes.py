"""When the embedded autopilot takes over, and with which action, as PX4's parameters decide."""

from __future__ import annotations

from ..operations.ports.vehicle import Mode
from .parameters import Parameters

BREACH = "Geofence breached"
SEVERITY = [Mode.MISSION, Mode.POSITION, Mode.HOLD, Mode.RETURN, Mode.LAND]

_FENCE_ACTIONS = {2: Mode.HOLD, 3: Mode.RETURN, 5: Mode.LAND}
_LOSS_ACTIONS = {1: Mode.HOLD, 2: Mode.RETURN, 3: Mode.LAND}
_CRITICAL_BATTERY_ACTIONS = {1: Mode.RETURN, 2: Mode.LAND, 3: Mode.RETURN}
_EXCEPTION_BITS = {Mode.MISSION: 1, Mode.HOLD: 2}


def failsafes(
    parameters: Parameters,
    chosen: Mode,
    charge: float,
    unheard_s: float,
    sticks: bool,
    breach: bool,
) -> dict[str, Mode | None]:
    """The warning and the action of each failsafe that holds. `chosen` is the user's mode."""
    found: dict[str, Mode | None] = {}
    excepted = int(parameters["COM_DLL_EXCEPT"]) & _EXCEPTION_BITS.get(chosen, 0)
    if unheard_s > parameters["COM_DL_LOSS_T"] and not excepted:
        action = _LOSS_ACTIONS.get(int(parameters["NAV_DLL_ACT"]))
        found["Connection to ground station lost"] = action
    if chosen is Mode.POSITION and not sticks:
        found["Manual control lost"] = _LOSS_ACTIONS.get(int(parameters["NAV_RCL_ACT"]))
    if breach and parameters["GF_ACTION"]:
        found[BREACH] = _FENCE_ACTIONS.get(int(parameters["GF_ACTION"]))
    if charge < parameters["BAT_LOW_THR"]:
        setting = int(parameters["COM_LOW_BAT_ACT"])
        if charge < parameters["BAT_EMERGEN_THR"]:
            found["Emergency battery level"] = Mode.LAND if setting >= 2 else None
        elif charge < parameters["BAT_CRIT_THR"]:
            found["Critical battery level"] = _CRITICAL_BATTERY_ACTIONS.get(setting)
        else:
            found["Low battery level"] = None
    return found
