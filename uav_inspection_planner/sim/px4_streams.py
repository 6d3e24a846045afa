"""Thins the telemetry of a PX4 that we started.

SITL sends some 1,000 messages in each simulated second. At several times real time they swamp a
small machine, and the pilot's requests queue behind them.
"""

from __future__ import annotations

import subprocess
from pathlib import Path

from ..model.errors import InfeasibleError

_PILOT, _PAYLOAD, _GROUND_STATION, _DISPLAY = 14580, 14280, 18570, 19450
_SHARED = {
    "ATTITUDE": 2,
    "ATTITUDE_QUATERNION": 0,
    "ATTITUDE_TARGET": 0,
    "GLOBAL_POSITION_INT": 5,
    "LOCAL_POSITION_NED": 0,
    "POSITION_TARGET_LOCAL_NED": 0,
    "SERVO_OUTPUT_RAW_0": 0,
}
_UNUSED = ("HIGHRES_IMU", "ODOMETRY", "TIMESYNC", "ALTITUDE", "DISTANCE_SENSOR")
_SLOW = ("VFR_HUD", "GPS_RAW_INT", "POSITION_TARGET_GLOBAL_INT")
_RATES_HZ = {
    # HIL_STATE_QUATERNION is the model's true position, which then goes into each .tlog.
    _PILOT: _SHARED
    | dict.fromkeys(_UNUSED, 0)
    | dict.fromkeys(_SLOW, 1)
    | {"HIL_STATE_QUATERNION": 5},
    _PAYLOAD: _SHARED
    | dict.fromkeys(_UNUSED, 0)
    | {"ATTITUDE": 10, "HIL_STATE_QUATERNION": 5, "GIMBAL_DEVICE_ATTITUDE_STATUS": 5},
    _GROUND_STATION: _SHARED,
    _DISPLAY: {"HIL_ACTUATOR_CONTROLS": 0, "HIL_STATE_QUATERNION": 0},
}


def thin_streams(program: Path, instance: int) -> None:
    """A stream that this build does not have is passed over."""
    client = [str(program.with_name("px4-mavlink")), "--instance", str(instance), "stream"]
    for port, rates in _RATES_HZ.items():
        for name, rate in rates.items():
            command = [*client, "-u", str(port + instance), "-s", name, "-r", str(rate)]
            try:
                subprocess.run(command, capture_output=True, timeout=20, check=False)
            except (OSError, subprocess.TimeoutExpired) as error:
                raise InfeasibleError(f"PX4 instance {instance}: {error}") from None
