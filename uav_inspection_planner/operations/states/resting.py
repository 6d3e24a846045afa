"""The states of a drone that stays on its dock."""

from __future__ import annotations

import math

from ..context import Context
from ..on_dock import launch
from ..records.journal import Order
from ..safety.conditions import Reason
from ..safety.safety_table import OnDock
from .machine import State, handles

_IGNORED_AFTER_S = 30.0
"""A dock that still calls its battery ready this long after a request will not change it."""


@handles(
    State.IDLE,
    {
        State.FAULT: "a condition is latched",
        State.DONE: "no work is left",
        State.STANDBY: "not started",
        State.WAITING: "started",
    },
)
def idle(c: Context) -> State:
    """Choose where to rest."""
    if c.alarms.latched:
        return State.FAULT
    if not c.recorder.remaining:
        return State.DONE
    return State.WAITING if c.recorder.order is Order.START else State.STANDBY


@handles(State.STANDBY, {State.IDLE: ""})
@handles(State.DONE, {State.IDLE: ""})
@handles(State.FAULT, {State.IDLE: ""})
def at_rest(c: Context) -> State:
    """Close the cover, give the turbines back, and wait for the operator."""
    if idle(c) is not c.state:
        return State.IDLE
    c.parking.release(c.readings)
    _close_cover(c)
    return c.state


@handles(
    State.WAITING,
    {
        State.IDLE: "",
        State.SERVICING: "the battery is low",
        State.PARKING: "a sortie fits",
    },
)
def waiting(c: Context) -> State:
    """Wait until nothing forbids a launch, and a sortie fits the wind, the light and the charge."""
    if idle(c) is not State.WAITING:
        return State.IDLE
    dock, obstacle = c.readings.dock, c.work.obstacle
    if c.alarms.on_dock < OnDock.FREEZE and dock is not None:
        low = obstacle is not None and obstacle.reason is Reason.BATTERY_LOW
        if not dock.battery_ready or (low and c.battery_requests < c.limits.max_failures):
            c.battery_asked_s = c.readings.now if dock.battery_ready else -math.inf
            c.battery_requests += dock.battery_ready
            return State.SERVICING
    if c.alarms.hindrances <= {obstacle and obstacle.reason} and (
        sortie := c.work.review(c.readings)
    ):
        launch.check_autopilot(c.equipment)
        launch.check_camera(c.equipment, sortie)
        c.parking.begin(sortie.rotors, c.readings)
        return State.PARKING
    if c.alarms.hindrances - {Reason.CONNECTING}:
        c.parking.release(c.readings)
        _close_cover(c)
    return State.WAITING


@handles(State.SERVICING, {State.IDLE: "the battery is ready"})
def servicing(c: Context) -> State:
    """Close the cover, and have the battery swapped or charged."""
    readings, dock = c.readings, c.readings.dock
    unfinished = {task.turbine for task in c.recorder.remaining}
    goes_on = unfinished and c.alarms.hindrances <= {Reason.CONNECTING}
    c.parking.release(readings, keep={*unfinished, c.equipment.dock_id} if goes_on else ())
    if c.alarms.latched or c.alarms.on_dock is OnDock.FREEZE or dock is None:
        return State.IDLE
    if not c.cover.close(readings):
        return State.SERVICING
    if not dock.battery_ready:
        c.battery_asked_s = -math.inf
    elif readings.now - c.battery_asked_s < _IGNORED_AFTER_S:
        c.cover.ask_for_battery(readings)
        return State.SERVICING
    if not c.cover.swap_battery(readings):
        return State.SERVICING
    c.work.review_soon()
    return State.IDLE


def _close_cover(c: Context) -> None:
    """Close a cover that the pilot opened. Until it is started, it touches no other."""
    drone = c.readings.drone
    if drone is not None and drone.armed and c.cover.closing:
        c.cover.keep_open(c.readings)
    elif c.alarms.on_dock < OnDock.FREEZE and (c.recorder.cover_opened or c.state is State.WAITING):
        c.cover.close(c.readings)
