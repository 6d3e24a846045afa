"""The states from parking the turbines to leaving the pad."""

from __future__ import annotations

from ..context import Context
from ..on_dock import launch
from ..safety.conditions import CheckFailed, Condition, Reason
from ..safety.safety_table import SAFETY_TABLE, Latch
from .machine import State, handles

_SKY_VIEW_S = 120.0
"""How long an open cover waits for the drone to find its position."""
_TELEMETRY_LAG_S = 2.0

_CALLED_OFF = {State.IDLE: "called off"}


@handles(State.PARKING, {State.OPENING: "parked, or none is needed"} | _CALLED_OFF)
def parking(c: Context) -> State:
    """Wait for the turbines that the sortie needs to be parked."""
    if c.alarms.hindrance:
        return State.IDLE
    return State.OPENING if c.parking.parked(c.readings.now) else State.PARKING


@handles(State.OPENING, {State.UPLOADING: "open, with a fix"} | _CALLED_OFF)
def opening(c: Context) -> State:
    """Open the cover, and wait for the drone to find its position."""
    if c.alarms.hindrance:
        return _call_off(c)
    if not c.cover.open(c.readings):
        c.entered_s = c.readings.now
        return State.OPENING
    if (problem := launch.unready(c.equipment, c.readings)) is None:
        return State.UPLOADING
    if c.in_state_s > _SKY_VIEW_S:
        raise CheckFailed(*problem)
    return State.OPENING


@handles(State.UPLOADING, {State.ARMING: "read back equal"} | _CALLED_OFF)
def uploading(c: Context) -> State:
    """Route on the latest wind and the reported poses, check the mission, and upload it."""
    if c.alarms.hindrance:
        return _call_off(c)
    equipment, now = c.equipment, c.readings.now
    poses = c.parking.poses(now)
    if isinstance(sortie := c.work.choose(c.readings, poses), Condition):
        for turbine in poses if sortie.reason is Reason.OUT_OF_REACH else ():
            c.parking.pass_over(turbine, sortie._replace(detail=f"{turbine}, as it parked"), now)
        raise CheckFailed(*sortie)
    log = c.recorder.journal.run_dir / equipment.next_tlog
    equipment.vehicle.start_log(log, equipment.clocks.wall() - equipment.clocks.steady())
    c.loaded = launch.load(equipment, sortie)
    return State.ARMING


@handles(State.ARMING, {State.ARMED: ""} | _CALLED_OFF)
def arming(c: Context) -> State:
    """An upload can take minutes, so look at everything again before arming."""
    if c.alarms.hindrance:
        return _call_off(c)
    drone, loaded = c.readings.drone, c.loaded
    assert drone is not None and loaded is not None
    if problem := launch.unready(c.equipment, c.readings):
        raise CheckFailed(*problem)
    if not loaded.sortie.energy_wh <= c.work.usable_wh(drone.battery):
        raise CheckFailed(Reason.BATTERY_LOW, f"the charge fell to {drone.battery:.0%} meanwhile")
    window = c.equipment.window(c.readings)
    if window.rule is not None and window.seconds < loaded.sortie.duration_s:
        raise CheckFailed(Reason(window.rule.value), window.detail)
    c.dock_messages = c.equipment.dock.feed.messages
    c.begin(launch.arm(c.equipment, loaded, drone.battery))
    c.loaded = None
    return State.ARMED


@handles(State.ARMED, {State.TAKING_OFF: "the dock is heard again", State.DISARMING: "called off"})
def armed(c: Context) -> State:
    """Start the mission only on a dock status that is newer than the arming."""
    if _stopped_on_pad(c):
        return State.DISARMING
    if c.equipment.dock.feed.messages == c.dock_messages or not c.in_state_s:
        return State.ARMED
    assert c.flight is not None
    c.flight.mission_started = True
    c.equipment.vehicle.start_mission()
    return State.TAKING_OFF


@handles(State.TAKING_OFF, {State.AIRBORNE: "in the air", State.DISARMING: "called off"})
def taking_off(c: Context) -> State:
    """PX4 reports success for arm and start even with an invalid mission, so watch the drone."""
    drone, flight = c.readings.drone, c.flight
    assert flight is not None
    if drone is None or flight.took_off:
        return State.AIRBORNE
    if c.in_state_s > c.limits.takeoff_timeout_s:
        flight.cause = Condition(Reason.NO_TAKEOFF, drone.last_message or "it stayed on its dock")
    return State.DISARMING if _stopped_on_pad(c) else State.TAKING_OFF


@handles(State.DISARMING, {State.LANDED: "disarmed", State.AIRBORNE: "too late"})
def disarming(c: Context) -> State:
    drone = c.readings.drone
    if drone is None or drone.in_air:
        return State.AIRBORNE
    if not drone.armed and drone.heard_s > c.entered_s + _TELEMETRY_LAG_S:
        return State.LANDED
    c.equipment.vehicle.disarm()
    return State.DISARMING


def _stopped_on_pad(c: Context) -> bool:
    assert c.flight is not None
    c.flight.cause = c.flight.cause or c.alarms.hindrance
    return c.flight.cause is not None


def _call_off(c: Context) -> State:
    """Whatever wasted an opening of the cover is made to wait, unless it needs an operator."""
    why = c.alarms.hindrance
    assert why is not None
    c.equipment.vehicle.stop_log()
    c.loaded = None
    if why.reason is not Reason.NOT_STARTED and SAFETY_TABLE[why.reason].latch is not Latch.AT_ONCE:
        c.alarms.back_off(why)
    return State.IDLE
