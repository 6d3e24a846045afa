"""The messages in which a simulated drone describes itself. None is one that it cannot send."""

from __future__ import annotations

from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ..link.encoding import FLIGHT_SENSORS, PX4_MODES
from ..operations.ports.vehicle import Fix
from .drone import SimulatedDrone
from .mavlink_missions import Extended

_UNKNOWN = 65535
_FIX_TYPES = {
    Fix.NONE: mavlink.GPS_FIX_TYPE_NO_FIX,
    Fix.THREE_D: mavlink.GPS_FIX_TYPE_3D_FIX,
    Fix.RTK: mavlink.GPS_FIX_TYPE_RTK_FIXED,
}
_SENSORS = FLIGHT_SENSORS | mavlink.MAV_SYS_STATUS_PREARM_CHECK
_CAPABILITIES = (
    mavlink.MAV_PROTOCOL_CAPABILITY_MISSION_INT
    | mavlink.MAV_PROTOCOL_CAPABILITY_MAVLINK2
    | mavlink.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE
)


def heartbeat(drone: SimulatedDrone) -> Any:
    flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mavlink.MAV_MODE_FLAG_AUTO_ENABLED
    return mavlink.MAVLink_heartbeat_message(
        mavlink.MAV_TYPE_QUADROTOR,
        mavlink.MAV_AUTOPILOT_PX4,
        flags | (mavlink.MAV_MODE_FLAG_SAFETY_ARMED if drone.armed else 0),
        PX4_MODES[drone.mode],
        mavlink.MAV_STATE_ACTIVE if drone.armed else mavlink.MAV_STATE_STANDBY,
        3,
    )


def position(drone: SimulatedDrone) -> Any:
    if not drone.gnss.located:
        return None
    body = drone.body
    return mavlink.MAVLink_global_position_int_message(
        round(drone.boot_s * 1e3) % 2**32,
        *_integers(*drone.position),
        round(body.z * 1e3),
        *(round(body.vy * 100), round(body.vx * 100), round(-body.vz * 100)),
        round(drone.pointing.heading_deg * 100) % 36000,
    )


def landed_state(drone: SimulatedDrone) -> Any:
    state = mavlink.MAV_LANDED_STATE_IN_AIR if drone.in_air else mavlink.MAV_LANDED_STATE_ON_GROUND
    return mavlink.MAVLink_extended_sys_state_message(0, state)


def progress(drone: SimulatedDrone) -> Any:
    """Like PX4 1.16, it leaves the mission's state unset."""
    fields = drone.navigator.current, len(drone.navigator.items) or _UNKNOWN, 0, 0
    message = mavlink.MAVLink_mission_current_message(*fields)
    return Extended(message, "<HHBBI", *fields, drone.mission_id)


def system_status(drone: SimulatedDrone) -> Any:
    return mavlink.MAVLink_sys_status_message(
        *[_SENSORS] * 3, 0, _millivolts(drone), -1, _percent(drone), *[0] * 6
    )


def battery(drone: SimulatedDrone) -> Any:
    cells = [_millivolts(drone)] + [_UNKNOWN] * 9
    return mavlink.MAVLink_battery_status_message(
        0, 1, 1, 32767, cells, -1, -1, -1, _percent(drone)
    )


def home(drone: SimulatedDrone) -> Any:
    if not drone.gnss.has_home:
        return None
    level = [1.0, 0.0, 0.0, 0.0]
    return mavlink.MAVLink_home_position_message(*_integers(*drone.home), 0, 0, 0, level, 0, 0, 0)


def satellites(drone: SimulatedDrone) -> Any:
    return mavlink.MAVLink_gps_raw_int_message(
        round(drone.boot_s * 1e6),
        _FIX_TYPES[drone.gnss.fix],
        *_integers(*drone.position),
        *(70, 110, round(drone.ground_speed * 100), _UNKNOWN, 25),
    )


def version(drone: SimulatedDrone) -> Any:
    return mavlink.MAVLink_autopilot_version_message(
        _CAPABILITIES, 0, 0, 0, 0, *[[0] * 8] * 3, 0, 0, drone.system_id
    )


def _integers(lat: float, lon: float, height_m: float) -> tuple[int, int, int]:
    return round(lat * 1e7), round(lon * 1e7), round(height_m * 1e3)


def _percent(drone: SimulatedDrone) -> int:
    return max(0, min(100, round(drone.charge * 100)))


def _millivolts(drone: SimulatedDrone) -> int:
    """Four cells, each between 3.6 and 4.05 V."""
    return 14_400 + 18 * _percent(drone)
