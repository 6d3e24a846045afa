"""Faults and orders for a simulation to play."""

from __future__ import annotations

import math
from dataclasses import dataclass

MOMENTS = ("start", "armed", "takeoff", "scan", "returning", "landed")
ORDERS = ("start", "pause", "recall")
AT_TURBINES = ("rotor_turns", "turbine_silent", "crew_present")
EMBEDDED_ONLY = ("link_lost", "motors_stop", "battery_level")
"""These reach into the simulated drone, so PX4 cannot play them."""
ACTIONS = (
    *ORDERS,
    *("emergency_stop", "cover_closes", "cover_jams", "dock_silent"),
    *("operator_hold", "operator_return", "displace", "gnss_lost", "camera_fails"),
    *EMBEDDED_ONLY,
    *("clock_step", "disk_stalls"),
    *("mast_silent", "vane_loose", "cups_seized", "rain"),
    *AT_TURBINES,
)
VALUE_RANGES = {"displace": (0.0, 1e5), "battery_level": (0.0, 1.0), "clock_step": (-1e8, 1e8)}
"""The actions that need a `value`."""


@dataclass(frozen=True)
class Event:
    """It fires once for each dock, or for `dock`, `after_s` after the first such moment there."""

    at: str
    do: str
    after_s: float = 0.0
    for_s: float = math.inf
    value: float = 0.0
    dock: str | None = None
    turbine: str | None = None
