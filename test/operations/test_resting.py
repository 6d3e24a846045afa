"""What a pilot on its dock does, for each order, each condition and each state of the battery."""

import itertools
import math
from dataclasses import replace

import pytest

from uav_inspection_planner.operations.ports.dock import Cover, DockCommand, DockFeed, DockStatus
from uav_inspection_planner.operations.records.journal import Order
from uav_inspection_planner.operations.safety.conditions import Condition, Reason
from uav_inspection_planner.operations.states import launching, resting
from uav_inspection_planner.operations.states.machine import STATES, State

from .telemetry import record_calls, sense

RESTS = State.STANDBY, State.DONE, State.FAULT, State.WAITING


@pytest.fixture
def c(rig):
    c = rig.run(30).start().context
    c.work.review, c.state = lambda _: None, State.WAITING
    sense(c)
    return c


def with_dock(c, **changes):
    c.readings = c.readings._replace(dock=replace(c.readings.dock, **changes))


def test_each_resting_state_lasts_only_while_it_is_the_one_to_choose(c, monkeypatch):
    for c.state, chosen in itertools.product(RESTS, RESTS):
        monkeypatch.setattr(resting, "idle", lambda _, chosen=chosen: chosen)
        assert STATES[c.state].handler(c) is (c.state if chosen is c.state else State.IDLE)


@pytest.mark.parametrize(
    ("reasons", "may"), [((), True), ([Reason.RAIN], True), ([Reason.DOCK_FAULT], False)]
)
def test_a_spent_battery_is_changed_unless_nothing_may_move(c, reasons, may):
    sense(c, *reasons)
    assert resting.waiting(c) is State.WAITING
    with_dock(c, battery_ready=False)
    assert resting.waiting(c) is (State.SERVICING if may else State.WAITING)
    assert (c.battery_requests, c.battery_asked_s) == (0, -math.inf)
    c.readings = c.readings._replace(dock=None)
    assert resting.waiting(c) is State.WAITING


def test_a_ready_battery_is_sent_back_three_times_and_only_for_being_low(rig, c):
    for reason in (Reason.AREA_CLOSED, Reason.OUT_OF_REACH):
        c.work.obstacle = Condition(reason, "a test")
        assert resting.waiting(c) is State.WAITING
    for _ in range(2):
        c.work.obstacle = Condition(Reason.BATTERY_LOW, "a test")
        assert [resting.waiting(c) for _ in range(4)] == [State.SERVICING] * 3 + [State.WAITING]
        assert c.battery_asked_s == c.readings.now
        rig.start()


def test_the_work_is_reviewed_while_its_own_obstacle_is_the_only_hindrance(c, rig):
    reviews = record_calls(rig, c.work, "review")
    c.work.obstacle = Condition(Reason.OUT_OF_REACH, "a test")
    for reasons in ([], [Reason.OUT_OF_REACH], [Reason.OUT_OF_REACH, Reason.RAIN], [Reason.RAIN]):
        sense(c, *reasons)
        reviews.clear()
        resting.waiting(c)
        assert bool(reviews) == (Reason.RAIN not in reasons)


def test_turbines_stay_parked_through_a_battery_change_only_if_the_work_goes_on(c):
    kept = []
    c.parking.release = lambda _, keep: kept.append(set(keep))
    for reasons in ([], [Reason.CONNECTING], [Reason.RAIN], [Reason.CONNECTING, Reason.RAIN]):
        sense(c, *reasons)
        resting.servicing(c)
    c.recorder.tasks = dict.fromkeys(c.recorder.tasks, True)
    sense(c)
    resting.servicing(c)
    assert kept == [{"T0", "T1"}] * 2 + [set()] * 3


@pytest.mark.parametrize("trouble", [None, Reason.RAIN, Reason.DOCK_FAULT, Reason.HOLDING, "dock"])
def test_a_battery_change_is_given_up_for_a_latch_a_freeze_or_a_silent_dock(c, trouble):
    with_dock(c, battery_ready=False)
    if trouble == "dock":
        c.readings = c.readings._replace(dock=None)
    elif trouble:
        sense(c, trouble)
    goes_on = trouble in (None, Reason.RAIN)
    assert resting.servicing(c) is (State.SERVICING if goes_on else State.IDLE)


@pytest.mark.parametrize(("asked_s", "state"), [(29.5, State.SERVICING), (30, State.IDLE)])
def test_a_dock_has_half_a_minute_to_take_back_a_battery_that_it_calls_ready(
    rig, c, asked_s, state
):
    c.battery_asked_s = c.readings.now - asked_s
    assert resting.servicing(c) is state
    assert rig.commands == [(DockCommand.SWAP_BATTERY, False)] * (state is State.SERVICING)


def test_a_battery_that_the_dock_has_taken_is_not_asked_for_again(c):
    c.battery_asked_s = c.readings.now
    for ready, state in ((False, State.SERVICING), (True, State.IDLE)):
        with_dock(c, battery_ready=ready)
        assert resting.servicing(c) is state


def test_a_cover_is_closed_if_the_pilot_opened_it_or_is_started_and_nothing_freezes_it(rig, c):
    closes = record_calls(rig, c.cover, "close")
    reasons = (), [Reason.RAIN], [Reason.DOCK_FAULT]
    for c.state, opened, sensed in itertools.product(State, (False, True), reasons):
        c.recorder.cover_opened = opened
        sense(c, *sensed)
        closes.clear()
        resting._close_cover(c)
        assert bool(closes) == (
            (opened or c.state is State.WAITING) and Reason.DOCK_FAULT not in sensed
        )


def test_a_cover_closes_only_on_a_disarmed_drone_and_opens_again_if_it_arms(rig, c):
    def sent(drone, present=True, cover=Cover.OPEN):
        rig.commands.clear()
        c.readings = c.readings._replace(drone=drone)
        with_dock(c, cover=cover, drone_present=present)
        resting._close_cover(c)
        return [command for command, _ in rig.commands]

    disarmed = c.readings.drone
    armed = disarmed._replace(armed=True)
    for cover in (Cover.OPEN, Cover.MOVING):
        assert sent(armed, True, cover) == sent(None, True, cover) == sent(disarmed, False) == []
    assert sent(disarmed) == [DockCommand.CLOSE] and sent(None) == sent(disarmed) == []
    assert sent(armed) == [DockCommand.OPEN]


def test_a_cover_counts_as_closed_only_on_the_docks_word(rig, c):
    readings = c.readings
    c.cover.open(readings)
    assert c.recorder.cover_opened and not c.cover.close(readings._replace(dock=None))
    assert not c.cover.close(readings) and c.recorder.cover_opened  # The open may yet be obeyed.
    assert c.cover.close(readings._replace(drone=None)) and not c.recorder.cover_opened
    assert not c.cover.closing and c.cover.close(readings)
    assert not c.cover.close(readings._replace(drone=None, dock=DockStatus(Cover.OPEN, True, True)))


def test_a_battery_that_is_ready_does_not_make_the_pilot_forget_a_close(c):
    with_dock(c, cover=Cover.OPEN)
    c.cover.close(c.readings)
    assert c.cover.swap_battery(c.readings) and c.cover.closing


def test_a_swap_is_dated_from_when_the_battery_becomes_ready():
    feed, dates = DockFeed(), []
    for now, ready in enumerate([True, True, False, False, True, True]):
        feed.hear(now, DockStatus(Cover.CLOSED, True, ready))
        dates.append(feed.swapped_s)
    assert dates == [-math.inf] * 4 + [4, 4] and (feed.messages, feed.stop_messages) == (6, 0)


@pytest.mark.parametrize("said", ["true", " TRUE", "false", "yes"])
def test_a_status_that_cannot_be_read_gives_only_its_emergency_stop(said):
    (feed := DockFeed()).hear_values(0, {"emergency_stop": said})
    pressed = DockStatus(Cover.MOVING, False, False, emergency_stop=True)
    assert feed.unreadable and feed.last == (pressed if "true" in said.lower() else None)


def test_a_launch_that_is_called_off_waits_unless_it_needs_an_operator(rig, c):
    waits = record_calls(rig, c.alarms, "back_off")
    for reason in (Reason.NOT_STARTED, Reason.DARKNESS, Reason.RAIN, Reason.EMERGENCY_STOP):
        for handler in (launching.opening, launching.uploading, launching.arming):
            c.alarms.clear()
            sense(c, reason)
            assert handler(c) is State.IDLE
    assert [why.reason for _, why in waits] == [Reason.DARKNESS] * 3 + [Reason.RAIN] * 3


@pytest.mark.parametrize("order", Order)
def test_only_a_start_clears_a_latch(rig, c, order):
    sense(c, Reason.HOLDING)
    sense(c)
    assert bool(rig.give(order).status.latched) == (order is not Order.START)
