"""For each reason: how serious it is, whether it latches, and what the pilot does about it.

The pilot, its status, the runbook and the tests all read this table. Where several conditions hold
at one level, the status names the one that `Reason` lists first.
"""

from __future__ import annotations

from enum import Enum, IntEnum
from typing import NamedTuple

from .conditions import Reason


class Level(IntEnum):
    """The numbers are those of diagnostic_msgs."""

    OK = 0
    WARN = 1
    ERROR = 2


class Latch(Enum):
    """A latched condition stands at ERROR, and nothing launches, until an operator's `start`."""

    NEVER = "no"
    AT_ONCE = "yes"
    IF_REPEATED = "if repeated"


class OnDock(IntEnum):
    """Of several conditions, the highest action applies."""

    CARRY_ON = 0
    CLOSE_COVER = 1
    """Do not launch, disarm a drone that has not left, and close the cover."""
    FREEZE = 2
    """Do not launch, disarm a drone that has not left, and move nothing."""


class InAir(Enum):
    """A drone that waits hovers on its dock's ring, clear of the deck, while its energy lasts."""

    FLY_ON = "fly on"
    RETURN = "return"
    RETURN_NOW = "return, even from a person's Hold"
    DELAY_LANDING = "fly on, wait clear, and at last land on the pad"
    WAIT_THEN_PAD = "return, wait clear, and at last land on the pad"
    WAIT_THEN_LAST_RESORT = "return, wait clear, and if it lasts, take the last resort"
    WAIT_THEN_SEA = "return, wait clear, and if it lasts, land in the sea"


class Rule(NamedTuple):
    """`meaning` and `remedy` are shown to the operator."""

    latch: Latch
    dock_level: Level
    on_dock: OnDock
    air_level: Level
    in_air: InAir
    meaning: str
    remedy: str

    def level(self, airborne: bool) -> Level:
        return self.air_level if airborne else self.dock_level


OK, WARN, ERROR = Level
NEVER, AT_ONCE, IF_REPEATED = Latch
CARRY_ON, CLOSE_COVER, FREEZE = OnDock
FLY_ON, RETURN, RETURN_NOW = InAir.FLY_ON, InAir.RETURN, InAir.RETURN_NOW
DELAY_LANDING, WAIT_THEN_PAD = InAir.DELAY_LANDING, InAir.WAIT_THEN_PAD
WAIT_THEN_LAST_RESORT, WAIT_THEN_SEA = InAir.WAIT_THEN_LAST_RESORT, InAir.WAIT_THEN_SEA

WAITS = DELAY_LANDING, WAIT_THEN_PAD, WAIT_THEN_LAST_RESORT, WAIT_THEN_SEA
RETURNS = RETURN, RETURN_NOW, WAIT_THEN_PAD, WAIT_THEN_LAST_RESORT, WAIT_THEN_SEA

# fmt: off
SAFETY_TABLE: dict[Reason, Rule] = {
    Reason.EMERGENCY_STOP: Rule(
        AT_ONCE, ERROR, FREEZE, ERROR, WAIT_THEN_SEA,
        "The dock's emergency stop was pressed.",
        "Find out who pressed it. Release it once the platform is clear, then start."),
    Reason.OVERDUE: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, FLY_ON,
        "The drone is unheard, and should have landed by now.",
        "Search from the last position that is shown."),
    Reason.OFF_DOCK: Rule(
        AT_ONCE, ERROR, FREEZE, ERROR, FLY_ON,
        "The drone is not on its pad.",
        "Put it on the centre of the pad, then start."),
    Reason.LAST_RESORT: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, RETURN,
        "The drone could wait for its pad no longer, and is landing at the last resort.",
        "Keep people clear, and recover the drone."),
    Reason.COVER_NOT_OPEN: Rule(
        AT_ONCE, ERROR, FREEZE, ERROR, WAIT_THEN_LAST_RESORT,
        "The cover left the open position during a launch or a flight.",
        "Open the cover before the battery runs down. Find the cause, then start."),
    Reason.LANE_BLOCKED: Rule(
        AT_ONCE, ERROR, FREEZE, ERROR, WAIT_THEN_SEA,
        "The dock's own rotor, whose tips are low, is no longer parked clear of the lane.",
        "Park and lock it as the pilot asks, before the battery runs down."),
    Reason.ROTOR_MOVED: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, RETURN_NOW,
        "A rotor that the sortie relies on has moved, or is no longer locked.",
        "Find out who or what moved it, then start."),
    Reason.GNSS_LOST: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, RETURN,
        "The drone lost its position in flight. It descends until the fix is back.",
        "Look for interference and check the antenna, then start."),
    Reason.BATTERY_CRITICAL: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, RETURN_NOW,
        "The drone would reach its dock with almost no charge, or not at all.",
        "Keep people clear of its way home. Replace the battery, then start."),
    Reason.RECALL_FAILED: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, RETURN,
        "The drone has not taken its way home.",
        "Put the drone in Hold and recall it again, or fly it home by hand."),
    Reason.INTERNAL_ERROR: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, RETURN,
        "The pilot program failed.",
        "Keep its log and report the error, then start."),
    Reason.JOURNAL_FAILED: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, RETURN,
        "The journal or a flight log cannot be written.",
        "Mend the disk, then start. Do not restart the pilot: it still holds the records."),
    Reason.HOLDING: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, RETURN,
        "Someone put the drone in Hold. It stays there until a recall, low charge or high wind.",
        "Recall the drone when it is safe to, then start."),
    Reason.TAKEN_OVER: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, RETURN,
        "A person or a failsafe changed the drone's mode or its mission.",
        "To hand it back, put it in Hold and recall it. Start once it has landed."),
    Reason.STRAYED: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, RETURN,
        "The drone left its path, or jumped back along it, while the link or the pilot was down.",
        "Look in the autopilot's own log for lost GNSS or a flight by hand, then start."),
    Reason.CAMERA_FAILED: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, RETURN,
        "The camera stopped answering or taking photos in flight.",
        "Check the camera, its card and its cable, then start."),
    Reason.PHOTOS_MISSING: Rule(
        AT_ONCE, ERROR, CLOSE_COVER, ERROR, FLY_ON,
        "All the work that is left has been tried pilot.max_task_tries times, and still has gaps.",
        "Check the camera and its gimbal. Start to try again."),
    Reason.DRONE_ARMED: Rule(
        AT_ONCE, ERROR, FREEZE, ERROR, FLY_ON,
        "Someone else armed the drone. The pilot does not steer such a flight.",
        "Land it on its pad and disarm it, then start."),
    Reason.SECOND_PILOT: Rule(
        NEVER, ERROR, FREEZE, ERROR, RETURN,
        "Another pilot is running for this dock.",
        "Stop one of the two."),
    Reason.SITE_DIFFERS: Rule(
        NEVER, ERROR, CLOSE_COVER, ERROR, RETURN,
        "Another dock flies under different airspace, so the drones may not keep apart.",
        "Give every dock's computer the same site file, and restart its pilot."),
    Reason.AIRSPACE_CHANGING: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "The site has changed, and a drone may still be flying under the old one.",
        "Restart that dock's pilot on the new site. If the dock is dead or gone, make sure that "
        "its drone is down, then give confirm-landed."),
    Reason.DOCK_FAULT: Rule(
        IF_REPEATED, WARN, FREEZE, WARN, FLY_ON,
        "The dock reports a fault, or its status cannot be read.",
        "Look up the fault in the dock's manual."),
    Reason.DOCK_OFFLINE: Rule(
        IF_REPEATED, WARN, FREEZE, ERROR, DELAY_LANDING,
        "The dock's status has stopped.",
        "Check the dock's power, its adapter and the network."),
    Reason.DOCK_TIMEOUT: Rule(
        IF_REPEATED, WARN, FREEZE, WARN, FLY_ON,
        "The dock did not move its cover or change the battery in time.",
        "Free the mechanism, then start."),
    Reason.CREW_ON_DOCK: Rule(
        NEVER, WARN, FREEZE, ERROR, WAIT_THEN_PAD,
        "A crew is on the dock's own turbine.",
        "If the drone is out, tell the crew to keep clear of the pad."),
    Reason.CREW_PRESENT: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "A crew is on a turbine that is still to be inspected.",
        "Nothing: it is flown once the crew has left."),
    Reason.TURBINE_SILENT: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, ERROR, RETURN_NOW,
        "A turbine that must be parked sends no status.",
        "Check the turbine adapter and the network."),
    Reason.LANE_UNKNOWN: Rule(
        NEVER, WARN, CLOSE_COVER, ERROR, WAIT_THEN_PAD,
        "The dock's own rotor, whose tips are low, sends no status.",
        "Make sure that it stays parked until the drone has landed."),
    Reason.TURBINE_TIMEOUT: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, FLY_ON,
        "A turbine did not park, lock and feather in time. It is tried again later.",
        "Ask the turbine's operator why."),
    Reason.GENERIC_MODEL: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, FLY_ON,
        "A real drone may not scan on the generic turbine shape.",
        "Place the site again, with the turbine's own --turbine-model."),
    Reason.WRONG_SYSTEM_ID: Rule(
        NEVER, WARN, CLOSE_COVER, ERROR, FLY_ON,
        "The autopilot on this link has another system id than was configured.",
        "Correct the address, or the drone's MAV_SYS_ID."),
    Reason.SHARED_SYSTEM_ID: Rule(
        NEVER, WARN, CLOSE_COVER, ERROR, FLY_ON,
        "Two autopilots on this link have the same system id.",
        "Give each drone a MAV_SYS_ID of its own."),
    Reason.LINK_LOST: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, ERROR, FLY_ON,
        "The drone is unheard, or does not answer. In flight it follows the mission that it holds.",
        "Check the radio, and the drone's power."),
    Reason.LINK_SLOW: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, FLY_ON,
        "The link is too slow to upload a way home in time.",
        "Use a faster radio, or send less telemetry over it."),
    Reason.NOT_A_SIMULATOR: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, FLY_ON,
        "A simulation has reached an autopilot that may be real.",
        "Find out what is forwarded to this port."),
    Reason.UNSAFE_PARAMETER: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, FLY_ON,
        "An autopilot parameter does not have the value that the plans rely on.",
        "Set the parameters that are named, or run the pilot with set_parameters."),
    Reason.DRONE_UNHEALTHY: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, RETURN,
        "The drone has no position, or a sensor fails its check.",
        "Read the autopilot's messages in a ground station."),
    Reason.POOR_FIX: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, RETURN,
        "The GNSS fix is worse than pilot.required_fix.",
        "Check the RTK corrections."),
    Reason.HOME_HEIGHT: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, FLY_ON,
        "The drone's home is not at the deck's height.",
        "Check the deck's height in the site file, and the drone's height source."),
    Reason.CAMERA_UNREADY: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, FLY_ON,
        "A blade scan needs a camera that confirms its photos, a gimbal and free storage.",
        "Mend what is named."),
    Reason.MISSION_UNSAFE: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, FLY_ON,
        "The checker refused the planned mission.",
        "Place the site again. If that does not help, report it with the site file."),
    Reason.MISSION_REJECTED: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, FLY_ON,
        "The autopilot refused the mission or its fence.",
        "Check the autopilot's SD card, and vehicle.max_mission_items."),
    Reason.READBACK_DIFFERS: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, FLY_ON,
        "The drone holds another mission or fence than was sent.",
        "See that no ground station uploads to this drone."),
    Reason.ARMING_REFUSED: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, FLY_ON,
        "The autopilot refused to arm.",
        "Act on the autopilot's message, which is shown."),
    Reason.NO_TAKEOFF: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, FLY_ON,
        "The drone armed, but did not take off.",
        "Act on the autopilot's message, and check the motors."),
    Reason.INTERRUPTED: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, FLY_ON,
        "A flight ended early, for no known reason.",
        "Read the flight's log."),
    Reason.OPERATOR_RECALL: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "An operator recalled the drone.",
        "Start to fly again."),
    Reason.AREA_CLOSED: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "A closed area lies on the drone's path, or bars the way to the work that is left.",
        "Nothing: the work is flown once the area is open."),
    Reason.WIND_GUST: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN_NOW,
        "A gust passed its limit.",
        "Nothing: flying resumes after a calm spell."),
    Reason.WIND_MEAN: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN_NOW,
        "The mean wind is over its limit.",
        "Nothing: flying resumes after a calm spell."),
    Reason.WIND_SILENT: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "No wind samples arrive.",
        "Check the anemometer, the met_mast node and the network."),
    Reason.WIND_STALE: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "The wind samples' stamps are too far from this computer's time.",
        "Synchronise the computers' clocks."),
    Reason.WIND_FROZEN: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "The wind's speed or direction has stopped changing.",
        "Check the cups and the vane for ice or damage."),
    Reason.WIND_INVALID: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "The wind samples cannot be true.",
        "Check the anemometer, and that its vane is not loose."),
    Reason.RAIN: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "Rain is measured, or is forecast.",
        "Nothing: flying resumes when it passes."),
    Reason.ICING: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "Icing is measured, or is forecast.",
        "Nothing: flying resumes when it passes."),
    Reason.TEMPERATURE: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "The air is too cold or too hot, or is forecast to be.",
        "Nothing: flying resumes when it passes."),
    Reason.VISIBILITY: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, RETURN,
        "Visibility is too low, or is forecast to be.",
        "Nothing: flying resumes when it passes."),
    Reason.FORECAST_WIND: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, FLY_ON,
        "Wind over the limits is forecast before a sortie would end.",
        "Nothing: flying resumes when it passes."),
    Reason.FORECAST_BROKEN: Rule(
        NEVER, WARN, CARRY_ON, WARN, FLY_ON,
        "The forecast cannot be read.",
        "Mend its file or its URL."),
    Reason.FORECAST_STALE: Rule(
        NEVER, WARN, CARRY_ON, WARN, FLY_ON,
        "The forecast is too old, or does not cover the next half hour.",
        "Give it a new forecast."),
    Reason.ENERGY_MARGIN: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, RETURN_NOW,
        "The charge is only just enough to get home with the reserve.",
        "If it happens again, replace the batteries or lower battery.capacity_wh."),
    Reason.STALLED: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, RETURN,
        "A leg is taking far longer than planned.",
        "Read the flight's log, and compare its wind with the mast's."),
    Reason.BATTERY_LOW: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, FLY_ON,
        "No sortie fits the battery's charge. The pilot asks the dock for another.",
        "If it lasts, check the dock's batteries and its charger."),
    Reason.OUT_OF_REACH: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, FLY_ON,
        "No remaining work fits a full battery in this wind.",
        "Nothing: it is flown when the wind allows."),
    Reason.DISK_STALLED: Rule(
        IF_REPEATED, WARN, CLOSE_COVER, WARN, FLY_ON,
        "Records are waiting to be written to the journal.",
        "Check the disk, and close any program that has the journal locked."),
    Reason.DISK_FULL: Rule(
        NEVER, WARN, CLOSE_COVER, WARN, FLY_ON,
        "The disk has too little free space for a flight's records.",
        "Free some space."),
    Reason.OFF_ROUTE: Rule(
        NEVER, WARN, CARRY_ON, WARN, FLY_ON,
        "The way home keeps clear of turbines, but leaves the dock's airspace or its fence, or "
        "crosses a closed area.",
        "Recall the neighbouring docks if their drones are near, and warn anyone in the area."),
    Reason.NO_ANSWER: Rule(
        NEVER, WARN, CARRY_ON, WARN, FLY_ON,
        "A request to the drone failed in flight, and will be sent again.",
        "If it happens often, check the radio."),
    Reason.NOT_RELEASED: Rule(
        NEVER, WARN, CARRY_ON, WARN, FLY_ON,
        "A turbine has not confirmed its release, and may still be stopped.",
        "Check the turbine adapter, or restart the turbine by hand."),
    Reason.COVER_OPEN: Rule(
        NEVER, WARN, CARRY_ON, WARN, FLY_ON,
        "The cover is open. The pilot did not open it, so someone may be working there.",
        "Close it at the dock, or start."),
    Reason.CLOCK_STEPPED: Rule(
        NEVER, WARN, CARRY_ON, WARN, FLY_ON,
        "This computer's clock jumped. Steering is not affected, but time stamps are.",
        "Check its time service."),
    Reason.PHOTOS_UNCONFIRMED: Rule(
        NEVER, OK, CARRY_ON, OK, FLY_ON,
        "No camera confirms this ring's photos, so they may not exist.",
        "Check the camera's card after the flight."),
    Reason.NOT_STARTED: Rule(
        NEVER, OK, CLOSE_COVER, OK, FLY_ON,
        "The pilot waits for an operator.",
        "Give the order start, from the console or with uav-inspect start."),
    Reason.CONNECTING: Rule(
        NEVER, OK, CLOSE_COVER, WARN, FLY_ON,
        "The pilot has just started, or the drone is booting.",
        "Nothing."),
    Reason.DARKNESS: Rule(
        NEVER, OK, CLOSE_COVER, OK, FLY_ON,
        "The sun is too low, or will be before a sortie would end.",
        "Nothing: flying resumes in daylight."),
    Reason.FORECAST_PENDING: Rule(
        NEVER, OK, CARRY_ON, OK, FLY_ON,
        "The forecast has not been read yet.",
        "Nothing."),
    Reason.NO_FORECAST: Rule(
        NEVER, OK, CLOSE_COVER, OK, FLY_ON,
        "Launches wait for a usable forecast.",
        "Mend the forecast, or set weather.without_forecast to fly."),
    Reason.CALMER_HOURS: Rule(
        NEVER, OK, CLOSE_COVER, OK, FLY_ON,
        "Blade scans wait for the calmest hours, when a stopped turbine costs least.",
        "Nothing."),
    Reason.WIND_SETTLING: Rule(
        NEVER, OK, CLOSE_COVER, OK, FLY_ON,
        "The wind has not yet been inside its limits for long enough.",
        "Nothing."),
}
# fmt: on
