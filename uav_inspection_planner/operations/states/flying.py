"""The states of a drone in the air, and its landing."""

from __future__ import annotations

import math

from ..context import Context, Steering
from ..in_flight.way_home import LEAST_WAIT_S, ONTO_PAD, Goal, Landing
from ..ports.vehicle import Mode
from ..safety.conditions import Condition, Reason
from ..safety.safety_table import RETURNS, SAFETY_TABLE, WAITS, InAir, Latch
from .machine import State, handles

_TOUCHING_DOWN_M = 0.5
_BELOW_DECK_M = 3.0
_WAITS_AGAIN_S = 120.0
"""A drone that gave up waiting waits again if its charge turns out to allow this much."""
_LAST_REPORTS_S = 30.0
"""How long a landed drone's camera is given to report the photos that the link lost."""

_BACK = {State.AIRBORNE: ""}


@handles(
    State.AIRBORNE,
    {
        State.FLYING: "photos are left",
        State.HOMEWARD: "the last photo is taken",
        State.RETURNING: "a way home is aboard",
        State.WAITING_CLEAR: "the pad is blocked",
        State.LAST_RESORT: "it can wait no longer",
        State.TAKEN_OVER: "another mode or mission",
        State.LANDED: "on the ground",
    },
)
def airborne(c: Context) -> State:
    """Choose the state that fits the drone's mode and mission. With no telemetry, stay put."""
    (flight, recall, _), drone = _steering(c), c.readings.drone
    if drone is None:
        return c.state
    if not drone.in_air:
        return State.LANDED
    if flight.taken_over is not None or flight.progress is None or recall.goal is None:
        return State.TAKEN_OVER
    if flight.on_plan:
        return State.HOMEWARD if flight.progress.homing else State.FLYING
    if recall.goal.waits:
        return State.WAITING_CLEAR
    return State.RETURNING if recall.goal.landing is Landing.PAD else State.LAST_RESORT


@handles(State.FLYING, _BACK)
def flying(c: Context) -> State:
    """Fly the work, until anything asks for a return."""
    if airborne(c) is not c.state:
        return State.AIRBORNE
    if _steerable(c):
        _steer(c, new_way=_cause(c) is not None)
    return c.state


@handles(State.HOMEWARD, _BACK)
@handles(State.RETURNING, _BACK)
@handles(State.WAITING_CLEAR, _BACK)
def coming_home(c: Context) -> State:
    """Keep a way aboard that suits the pad: onto it while it is free, and else clear of it."""
    if airborne(c) is not c.state:
        return State.AIRBORNE
    if _steerable(c):
        (flight, recall, _), position = _steering(c), c.readings.position
        assert flight.progress is not None and position is not None
        astray = flight.on_plan and flight.progress.is_off_leg(position)
        astray |= Reason.STALLED in c.alarms.active
        _steer(c, new_way=recall.goal != _goal(c) or recall.outdated or astray)
    return c.state


@handles(State.LAST_RESORT, _BACK)
def last_resort(c: Context) -> State:
    """Land on the pad after all, if it comes free before the drone has sunk below the deck."""
    if airborne(c) is not c.state:
        return State.AIRBORNE
    (flight, recall, _), position = _steering(c), c.readings.position
    above = position is not None and position[2] > c.equipment.pad[2] - _BELOW_DECK_M
    if _steerable(c) and (above or flight.takeover.own_hold):
        _steer(c, new_way=recall.goal != _goal(c) or recall.strayed)
    return c.state


@handles(State.TAKEN_OVER, _BACK)
def taken_over(c: Context) -> State:
    """Leave the drone to the person or the failsafe, unless something outranks them."""
    if airborne(c) is not c.state:
        return State.AIRBORNE
    if not _steerable(c):
        return c.state
    (flight, recall, trim), readings = _steering(c), c.readings
    takeover, cause = flight.takeover, _cause(c) or flight.taken_over
    assert cause is not None
    trim.price_way_home(readings)
    recalled, urgent = (
        takeover.recalled_since(c.recorder.recalls),
        c.alarms.calling_for(InAir.RETURN_NOW),
    )
    if takeover.flown_by_hand:
        refusal = Condition(Reason.RECALL_FAILED, "a recall cannot act while it is flown by hand")
        recall.failure = refusal if recalled else None
    elif recalled or (urgent and takeover.mode is not Mode.LAND) or _return_is_unsafe(c):
        recall.send(_goal(c), cause, readings)
    elif takeover.mode is Mode.HOLD:
        recall.leave_aboard(_goal(c), cause, readings)
    return c.state


@handles(State.LANDED, {State.SERVICING: "disarmed", State.AIRBORNE: "in the air again"})
def landed(c: Context) -> State:
    """Close the flight's record, once the drone is heard to be disarmed."""
    flight, drone, position = _steering(c).flight, c.readings.drone, c.readings.position
    if drone is None or drone.in_air:
        return c.state if drone is None else State.AIRBORNE
    if drone.armed:
        if Reason.EMERGENCY_STOP in c.alarms.active or not flight.took_off:
            c.equipment.vehicle.disarm()
        return c.state
    if flight.awaits_reports(c.entered_s) and c.in_state_s < _LAST_REPORTS_S:
        return c.state
    trouble = None
    if not flight.took_off:
        trouble = flight.cause or Condition(Reason.INTERRUPTED, "the flight has no recorded end")
    if position and (away := c.equipment.distance_from_pad(position)) > c.limits.on_dock_within_m:
        trouble = Condition(Reason.OFF_DOCK, f"the drone is {away:.1f} m from its dock")
        c.alarms.note(trouble, 0.1)
    _close_flight(c, trouble)
    return State.SERVICING


def _close_flight(c: Context, trouble: Condition | None) -> None:
    flight = _steering(c).flight
    c.equipment.vehicle.stop_log()
    flight.record.end(trouble, flight.cause)
    c.work.learn(flight.battery.drain_ratio, flight.record.with_gaps)
    c.steering, c.battery_requests = None, 0
    why = trouble or flight.cause or Condition(Reason.INTERRUPTED, "the flight finished nothing")
    if flight.record.finished:
        c.alarms.succeed()
    elif SAFETY_TABLE[why.reason].latch is Latch.IF_REPEATED and not flight.resumed:
        c.alarms.count_failure(why)


def _steering(c: Context) -> Steering:
    assert c.steering is not None
    return c.steering


def _steerable(c: Context) -> bool:
    """Whether the drone is heard and located, and is not touching down."""
    (flight, recall, _), position = _steering(c), c.readings.position
    if not {Reason.ROTOR_MOVED, Reason.TURBINE_SILENT}.isdisjoint(c.alarms.active):
        recall.planner.moving |= flight.unsteady_rotors(c.parking, c.readings.now)
    if position is None or flight.takeover.resuming(c.readings.now):
        return False
    progress, mode = flight.progress, flight.takeover.mode
    if progress is None or mode is Mode.HOLD or (mode is Mode.MISSION and not progress.landing):
        return True
    over_it = math.dist(position[:2], progress.sortie.waypoints[-1][:2]) < c.limits.on_dock_within_m
    return not (over_it and abs(position[2] - c.equipment.pad[2]) < _TOUCHING_DOWN_M)


def _cause(c: Context) -> Condition | None:
    """Why the drone comes home early. The first such condition stands for the whole flight."""
    flight = _steering(c).flight
    flight.cause = flight.cause or c.alarms.calling_for(*RETURNS)
    return flight.cause


def _steer(c: Context, new_way: bool) -> None:
    (flight, recall, trim), readings = _steering(c), c.readings
    trim.price_way_home(readings)
    in_mission = flight.takeover.mode is Mode.MISSION
    if recall.disobeyed(readings) or new_way or not (in_mission or recall.yet_to_obey):
        cause = _cause(c) or c.alarms.calling_for(*WAITS) or recall.failure
        recall.send(
            _goal(c), cause or Condition(Reason.INTERRUPTED, "it left its mission"), readings
        )
    elif in_mission:
        trim.trim_speed()


def _goal(c: Context) -> Goal:
    """Where the drone should land, and whether it should wait first."""
    recall = _steering(c).recall
    if c.alarms.calling_for(InAir.WAIT_THEN_SEA):
        landing = Landing.SEA
    elif _keeps_to_alternate(c):
        return Goal(Landing.ALTERNATE)
    elif c.alarms.calling_for(InAir.WAIT_THEN_LAST_RESORT):
        landing = recall.last_resort
    elif c.alarms.calling_for(*WAITS):
        landing = Landing.PAD
    else:  # A pilot that has just restarted changes nothing until it has heard its equipment.
        return recall.goal if recall.goal and Reason.CONNECTING in c.alarms.active else ONTO_PAD
    # A pad that is only in doubt is the lesser risk once the wind is over its limit.
    storm = not {Reason.WIND_GUST, Reason.WIND_MEAN}.isdisjoint(c.alarms.active)
    blocked = c.alarms.calling_for(InAir.WAIT_THEN_SEA, InAir.WAIT_THEN_LAST_RESORT)
    only_in_doubt = blocked is None and Reason.CREW_ON_DOCK not in c.alarms.active
    return Goal(landing, waits=_review_charge_for_waiting(c) and not (only_in_doubt and storm))


def _keeps_to_alternate(c: Context) -> bool:
    """Past halfway to the alternate point, a drone turns back only with the charge to do so."""
    (flight, recall, _), position = _steering(c), c.readings.position
    bound = recall.last_resort is Landing.ALTERNATE and recall.goal == Goal(Landing.ALTERNATE)
    if not bound or position is None:
        return False
    short = flight.battery.hover_s(flight.battery.way_home_wh) < 0
    return short and recall.planner.nearest_lane(position[:2]) is Landing.ALTERNATE


def _review_charge_for_waiting(c: Context) -> bool:
    """Whether the charge allows a wait. Once it has not, it must allow a long one."""
    flight, recall, _ = _steering(c)
    way_wh = flight.battery.way_home_wh + recall.planner.detour_wh
    least_s = _WAITS_AGAIN_S if flight.out_of_time else LEAST_WAIT_S
    can_wait = flight.battery.hover_s(way_wh) >= least_s
    flight.out_of_time = not can_wait
    return can_wait


def _return_is_unsafe(c: Context) -> bool:
    """PX4's Return skips waits, and from another mode it heads for the nearest waypoint."""
    flight, recall, _ = _steering(c)
    if flight.takeover.mode is not Mode.RETURN:
        return False
    wrong_end = _goal(c) != ONTO_PAD or recall.goal != ONTO_PAD
    barred = not {Reason.AREA_CLOSED, Reason.CREW_PRESENT}.isdisjoint(c.alarms.active)
    unchecked = flight.takeover.left_path or (barred and flight.on_plan) or recall.outdated
    assert c.readings.position is not None
    at_pad_m = c.equipment.config.dock.lift_m + c.limits.on_dock_within_m
    landing = math.dist(c.readings.position, c.equipment.pad) < at_pad_m
    return wrong_end or (unchecked and not landing)
