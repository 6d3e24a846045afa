"""What can keep a drone on its dock or bring it home. `safety_table` says what each one does."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple


class Reason(str, Enum):
    """Operators see these names, and journals store them."""

    EMERGENCY_STOP = "emergency_stop"
    OVERDUE = "overdue"
    OFF_DOCK = "off_dock"
    LAST_RESORT = "last_resort"
    COVER_NOT_OPEN = "cover_not_open"
    LANE_BLOCKED = "lane_blocked"
    ROTOR_MOVED = "rotor_moved"
    GNSS_LOST = "gnss_lost"
    BATTERY_CRITICAL = "battery_critical"
    RECALL_FAILED = "recall_failed"
    INTERNAL_ERROR = "internal_error"
    JOURNAL_FAILED = "journal_failed"
    HOLDING = "holding"
    TAKEN_OVER = "taken_over"
    STRAYED = "strayed"
    CAMERA_FAILED = "camera_failed"
    PHOTOS_MISSING = "photos_missing"
    DRONE_ARMED = "drone_armed"
    SECOND_PILOT = "second_pilot"
    SITE_DIFFERS = "site_differs"
    AIRSPACE_CHANGING = "airspace_changing"

    DOCK_FAULT = "dock_fault"
    DOCK_OFFLINE = "dock_offline"
    DOCK_TIMEOUT = "dock_timeout"

    CREW_ON_DOCK = "crew_on_dock"
    CREW_PRESENT = "crew_present"
    TURBINE_SILENT = "turbine_silent"
    LANE_UNKNOWN = "lane_unknown"
    TURBINE_TIMEOUT = "turbine_timeout"
    GENERIC_MODEL = "generic_model"

    WRONG_SYSTEM_ID = "wrong_system_id"
    SHARED_SYSTEM_ID = "shared_system_id"
    LINK_LOST = "link_lost"
    LINK_SLOW = "link_slow"
    NOT_A_SIMULATOR = "not_a_simulator"
    UNSAFE_PARAMETER = "unsafe_parameter"
    DRONE_UNHEALTHY = "drone_unhealthy"
    POOR_FIX = "poor_fix"
    HOME_HEIGHT = "home_height"
    CAMERA_UNREADY = "camera_unready"
    MISSION_UNSAFE = "mission_unsafe"
    MISSION_REJECTED = "mission_rejected"
    READBACK_DIFFERS = "readback_differs"
    ARMING_REFUSED = "arming_refused"
    NO_TAKEOFF = "no_takeoff"
    INTERRUPTED = "interrupted"

    OPERATOR_RECALL = "operator_recall"
    AREA_CLOSED = "area_closed"
    WIND_GUST = "wind_gust"
    WIND_MEAN = "wind_mean"
    WIND_SILENT = "wind_silent"
    WIND_STALE = "wind_stale"
    WIND_FROZEN = "wind_frozen"
    WIND_INVALID = "wind_invalid"
    RAIN = "rain"
    ICING = "icing"
    TEMPERATURE = "temperature"
    VISIBILITY = "visibility"
    FORECAST_WIND = "forecast_wind"
    FORECAST_BROKEN = "forecast_broken"
    FORECAST_STALE = "forecast_stale"
    ENERGY_MARGIN = "energy_margin"
    STALLED = "stalled"
    BATTERY_LOW = "battery_low"
    OUT_OF_REACH = "out_of_reach"
    DISK_STALLED = "disk_stalled"
    DISK_FULL = "disk_full"

    OFF_ROUTE = "off_route"
    NO_ANSWER = "no_answer"
    NOT_RELEASED = "not_released"
    COVER_OPEN = "cover_open"
    CLOCK_STEPPED = "clock_stepped"

    NOT_STARTED = "not_started"
    CONNECTING = "connecting"
    DARKNESS = "darkness"
    FORECAST_PENDING = "forecast_pending"
    NO_FORECAST = "no_forecast"
    CALMER_HOURS = "calmer_hours"
    WIND_SETTLING = "wind_settling"
    PHOTOS_UNCONFIRMED = "photos_unconfirmed"


class Condition(NamedTuple):
    """A reason, with the facts behind it."""

    reason: Reason
    detail: str

    def __str__(self) -> str:
        return f"{self.reason.value}: {self.detail}"

    @staticmethod
    def parse(text: str) -> Condition:
        name, _, detail = text.partition(": ")
        return Condition(Reason(name), detail)


class CheckFailed(Exception):
    """Ends a state's handler. Only `Pilot.tick` catches it, and it always raises an alarm."""

    def __init__(self, reason: Reason, detail: str) -> None:
        self.condition = Condition(reason, detail)
        super().__init__(str(self.condition))
