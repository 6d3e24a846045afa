"""Why a drone stays on its dock or comes home. Operators see these names on /diagnostics."""

from __future__ import annotations

from enum import Enum


class Reason(str, Enum):
    NOT_STARTED = "not_started"
    OPERATOR_RECALL = "operator_recall"

    WIND_SILENT = "wind_silent"
    WIND_STALE = "wind_stale"
    WIND_FROZEN = "wind_frozen"
    WIND_INVALID = "wind_invalid"
    WIND_MEAN = "wind_mean"
    WIND_GUST = "wind_gust"
    WIND_SETTLING = "wind_settling"
    OUT_OF_REACH = "out_of_reach"

    DOCK_OFFLINE = "dock_offline"
    DOCK_FAULT = "dock_fault"
    DOCK_TIMEOUT = "dock_timeout"
    EMERGENCY_STOP = "emergency_stop"
    COVER_NOT_OPEN = "cover_not_open"

    LINK_LOST = "link_lost"
    WRONG_SYSTEM_ID = "wrong_system_id"
    SHARED_SYSTEM_ID = "shared_system_id"
    NOT_A_SIMULATOR = "not_a_simulator"
    DRONE_ARMED = "drone_armed"
    DRONE_UNHEALTHY = "drone_unhealthy"
    OFF_DOCK = "off_dock"
    HOME_HEIGHT = "home_height"
    BATTERY_LOW = "battery_low"
    UNSAFE_PARAMETER = "unsafe_parameter"
    MISSION_UNSAFE = "mission_unsafe"
    MISSION_REJECTED = "mission_rejected"
    READBACK_DIFFERS = "readback_differs"
    ARMING_REFUSED = "arming_refused"
    NO_TAKEOFF = "no_takeoff"

    ENERGY_MARGIN = "energy_margin"
    STALLED = "stalled"
    HOLDING = "holding"
    TAKEN_OVER = "taken_over"
    INTERRUPTED = "interrupted"
    JOURNAL_FAILED = "journal_failed"
    INTERNAL_ERROR = "internal_error"


class Refusal(Exception):
    """A named reason not to fly, with the facts behind it."""

    def __init__(self, reason: Reason, detail: str) -> None:
        super().__init__(f"{reason.value}: {detail}")
        self.reason, self.detail = reason, detail

    @staticmethod
    def parse(text: str) -> Refusal:
        name, _, detail = text.partition(": ")
        return Refusal(Reason(name), detail)
