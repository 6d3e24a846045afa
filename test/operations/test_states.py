"""The limits at which single handlers change their minds."""

import itertools
from dataclasses import replace

import pytest

from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.in_flight.way_home import ONTO_PAD, Goal, Landing
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.safety.conditions import CheckFailed, Condition, Reason
from uav_inspection_planner.operations.states import flying, launching
from uav_inspection_planner.operations.states.machine import STATES, State, diagram, step

from .flights import GOALS, on_leg
from .telemetry import readings_at, record_calls, sense


@pytest.fixture
def c(rig):
    return on_leg(rig, Leg.TRANSIT, 10).context


def test_a_wait_needs_ten_seconds_to_spare_and_two_minutes_once_it_was_given_up(c):
    sense(c, Reason.EMERGENCY_STOP)
    c.flight.battery.way_home_wh, c.steering.recall.planner.detour_wh = 7.0, 2.5
    for spare_s, waits in ((50, 1), (10, 1), (9.9, 0), (119.9, 0), (120, 1), (11, 1)):
        c.flight.battery.hover_s = {9.5: spare_s}.get
        assert flying._goal(c) == Goal(Landing.SEA, waits)


@pytest.mark.parametrize("wind", [Reason.WIND_GUST, Reason.WIND_MEAN, Reason.WIND_SILENT])
@pytest.mark.parametrize(
    ("reason", "certain"),
    [(Reason.DOCK_OFFLINE, False), (Reason.CREW_ON_DOCK, True), (Reason.COVER_NOT_OPEN, True)],
)
def test_a_wind_over_its_limit_ends_only_the_wait_for_a_pad_in_doubt(c, wind, reason, certain):
    sense(c, wind, reason)
    assert flying._goal(c).waits == (certain or wind is Reason.WIND_SILENT)


@pytest.mark.parametrize("mode", Mode)
@pytest.mark.parametrize(
    ("east_m", "up_m", "on_it"),
    [(2.9, 0.49, True), (0, -0.49, True), (3, 0, False), (0, 0.5, False), (0, -0.6, False)],
)
def test_touching_down_is_the_last_half_metre_over_the_pad(c, mode, east_m, up_m, on_it):
    x, y, z = c.equipment.pad
    c.readings, c.flight.takeover.mode = readings_at(0, (x + east_m + 1e-9, y, z + up_m)), mode
    assert flying._steerable(c) == (not on_it or mode in (Mode.HOLD, Mode.MISSION))


@pytest.mark.parametrize(("below_m", "turns_back"), [(2.9, True), (3, False), (9, False)])
def test_a_ditching_drone_turns_back_until_it_is_three_metres_below_the_deck(
    rig, c, below_m, turns_back
):
    rig.play("emergency_stop")
    c.flight.battery.hover_s = lambda _: 0.0
    rig.until_state(State.LAST_RESORT)
    sense(c)
    c.readings = c.readings._replace(position=(0, 0, c.equipment.pad[2] - below_m))
    goals = []
    c.steering.recall.send = lambda goal, *_: goals.append(goal)
    c.steering.trim.price_way_home = lambda _: None
    flying.last_resort(c)
    assert goals == [ONTO_PAD] * turns_back


@pytest.mark.parametrize(("east_m", "reason"), [(2.9, "interrupted"), (3.1, "off_dock")])
def test_a_landed_flight_waits_half_a_minute_for_the_camera(rig, c, east_m, reason):
    c.flight.awaits_reports, c.state, c.entered_s = lambda _: True, State.LANDED, 100
    x, y, z = c.equipment.pad
    for now, state in ((105, State.LANDED), (129.9, State.LANDED), (130, State.SERVICING)):
        c.readings = readings_at(now, (x + east_m, y, z), in_air=False, armed=False)
        assert flying.landed(c) is state
    rig.write()
    assert rig.journal.flights()[0].reason.startswith(reason)


def test_a_drone_has_twenty_seconds_to_lift(c):
    c.flight.took_off, c.entered_s = False, 100
    for now, state in ((105, State.TAKING_OFF), (120, State.TAKING_OFF), (120.1, State.DISARMING)):
        c.readings = readings_at(now, in_air=False)
        assert launching.taking_off(c) is state
    assert c.flight.cause == (Reason.NO_TAKEOFF, "it stayed on its dock")


def test_a_drone_counts_as_disarmed_only_on_telemetry_from_after_the_order(rig, c):
    c.entered_s, rig.vehicle.disarm = 100, lambda: None
    calls = record_calls(rig, rig.vehicle, "disarm")
    for now, armed, in_air, state in (
        (101, False, False, State.DISARMING),
        (102, False, False, State.DISARMING),
        (103, True, False, State.DISARMING),
        (102.1, False, False, State.LANDED),
        (103, True, True, State.AIRBORNE),
    ):
        c.readings = readings_at(now, armed=armed, in_air=in_air)
        assert launching.disarming(c) is state
    assert len(calls) == 3


def test_an_open_cover_waits_two_minutes_for_a_position(rig):
    c = rig.start().until_state(State.OPENING).context
    c.cover.open, c.entered_s = lambda _: True, 100
    for now in (101, 220):
        c.readings = readings_at(now, position=None)
        assert launching.opening(c) is State.OPENING
    c.readings = readings_at(220.1, position=None)
    with pytest.raises(CheckFailed, match="no position"):
        launching.opening(c)


def test_a_turbine_that_is_out_of_reach_as_it_parked_is_passed_over(make_rig, blades):
    rig = make_rig(blades, simulation_only=True).start().until_state(State.OPENING)
    c, parked = rig.context, rig.recorder.parked
    for reason, passed_over in (
        (Reason.BATTERY_LOW, False),
        (Reason.RAIN, False),
        (Reason.OUT_OF_REACH, True),
    ):
        c.work.choose = lambda *_, reason=reason: Condition(reason, "a test")
        with pytest.raises(CheckFailed):
            launching.uploading(c)
        assert [bool(c.parking.unavailable(t, rig.now, True)) for t in parked] == [
            passed_over
        ] * len(parked)
    assert parked


@pytest.mark.parametrize("state", [State.FLYING, State.PARKING])
def test_a_transition_that_is_not_declared_is_an_error(rig, monkeypatch, state):
    declared = STATES[State.IDLE]._replace(handler=lambda _: state)
    monkeypatch.setitem(STATES, State.IDLE, declared)
    with pytest.raises(RuntimeError, match=f"idle may not lead to {state.value}"):
        step(rig.context)


def test_the_diagram_has_an_arrow_for_each_declared_transition():
    arrows = [line.strip() for line in diagram().splitlines() if "-->" in line]
    assert len(arrows) == 2 + sum(len(state.leads_to) for state in STATES.values())
    assert {"idle --> waiting: started", "standby --> idle"} <= set(arrows)


IN_THE_AIR = [state for state in STATES[State.AIRBORNE].leads_to if state is not State.LANDED]


def test_each_state_in_the_air_lasts_only_while_it_fits(c, monkeypatch):
    monkeypatch.setattr(flying, "_steerable", lambda _: False)
    for c.state, fitting in itertools.product(IN_THE_AIR, [*IN_THE_AIR, State.LANDED]):
        monkeypatch.setattr(flying, "airborne", lambda _, fitting=fitting: fitting)
        assert STATES[c.state].handler(c) is (c.state if fitting is c.state else State.AIRBORNE)


def test_the_state_follows_where_the_way_aboard_lands(rig, c):
    rig.recall().until_state(State.RETURNING)
    states = []
    for goal in GOALS:
        c.steering.recall.planner.goal_of = lambda *_, goal=goal: goal
        states.append(flying.airborne(c))
    assert states == [State.RETURNING, State.WAITING_CLEAR, State.LAST_RESORT, State.LAST_RESORT]


@pytest.mark.parametrize("state", [State.RETURNING, State.LAST_RESORT])
def test_a_new_way_is_sent_whenever_the_goal_differs_from_the_one_aboard(c, monkeypatch, state):
    c.state, asked = state, []
    monkeypatch.setattr(flying, "airborne", lambda _: state)
    monkeypatch.setattr(flying, "_steer", lambda _, new_way: asked.append(new_way))
    for aboard, wanted, strayed in itertools.product(GOALS, GOALS, (False, True)):
        c.steering.recall.planner.goal_of = lambda *_, goal=aboard: goal
        monkeypatch.setattr(flying, "_goal", lambda _, goal=wanted: Goal(*goal))
        c.flight.progress.strayed = strayed
        STATES[state].handler(c)
        assert asked.pop() == (aboard != wanted or strayed)


def test_a_return_is_taken_back_if_it_or_the_pilot_would_end_anywhere_but_on_the_pad(
    c, monkeypatch
):
    for c.flight.takeover.mode, aboard, wanted in itertools.product(Mode, GOALS, GOALS):
        c.steering.recall.planner.goal_of = lambda *_, goal=aboard: goal
        monkeypatch.setattr(flying, "_goal", lambda _, goal=wanted: goal)
        unsafe = c.flight.takeover.mode is Mode.RETURN and {aboard, wanted} != {ONTO_PAD}
        assert flying._return_is_unsafe(c) == unsafe


@pytest.mark.parametrize("why", ["left_path", "strayed", "crew"])
def test_an_unchecked_return_is_taken_back_until_it_is_seven_metres_from_the_pad(c, why):
    c.flight.takeover.mode, c.flight.takeover.left_path = Mode.RETURN, why == "left_path"
    c.flight.progress.strayed, (x, y, z) = why == "strayed", c.equipment.pad
    sense(c, *[Reason.CREW_PRESENT] * (why == "crew"))
    for up_m in (6.9, 7, 30):
        c.readings = c.readings._replace(position=(x, y, z + up_m))
        assert flying._return_is_unsafe(c) == (up_m >= 7)


@pytest.mark.parametrize("urgent", [False, True])
def test_an_urgent_condition_ends_any_takeover_but_a_landing_or_a_flight_by_hand(rig, c, urgent):
    recall, done = c.steering.recall, {}
    for name in ("send", "leave_aboard"):
        setattr(recall, name, lambda *_, name=name: done.update({c.flight.takeover.mode: name}))
    c.state = State.TAKEN_OVER
    sense(c, *[Reason.WIND_GUST] * urgent)
    for c.flight.takeover.mode in set(Mode) - {Mode.MISSION}:
        flying.taken_over(c)
    assert done == ({"hold": "send", "return": "send"} if urgent else {"hold": "leave_aboard"})


def test_a_way_home_is_sent_for_its_first_cause_and_to_a_drone_that_is_out_of_its_mission(rig, c):
    recall, sent = c.steering.recall, []
    recall.send = lambda _, cause, __: sent.append(cause.reason.value)
    for c.flight.takeover.mode in Mode:
        flying._steer(c, new_way=False)
    assert sent == ["interrupted"] * (len(Mode) - 1)
    sent.clear()
    recall.failure = Condition(Reason.RECALL_FAILED, "a test")
    for reasons in ([], [Reason.DOCK_OFFLINE], [Reason.RAIN], [Reason.WIND_GUST]):
        sense(c, *reasons)
        flying._steer(c, new_way=True)
    assert sent == ["recall_failed", "dock_offline", "rain", "rain"]


@pytest.mark.parametrize("connecting", [False, True])
def test_a_restarted_pilot_keeps_the_goal_aboard_until_it_has_heard_its_equipment(c, connecting):
    c.steering.recall.planner.goal_of = lambda *_: Goal(waits=True)
    sense(c, *[Reason.CONNECTING] * connecting)
    assert flying._goal(c) == Goal(waits=connecting)


def test_a_drone_is_touching_down_only_over_the_end_of_its_mission(c):
    progress, (x, y, z) = c.flight.progress, c.equipment.pad
    *way, end = progress.sortie.waypoints
    progress.sortie = replace(progress.sortie, waypoints=(*way, end._replace(x=x + 50)))
    progress._item = len(progress.items) - 1
    for east_m, steerable in ((0, True), (50, False)):
        c.readings = readings_at(0, (x + east_m, y, z))
        assert flying._steerable(c) == steerable


@pytest.mark.parametrize("stopped", [False, True])
@pytest.mark.parametrize("took_off", [False, True])
def test_a_drone_on_the_ground_is_disarmed_for_a_stop_or_if_it_never_left(
    rig, c, stopped, took_off
):
    disarms, c.state, c.flight.took_off = [], State.LANDED, took_off
    rig.vehicle.disarm = lambda: disarms.append(rig.now)
    sense(c, *[Reason.EMERGENCY_STOP] * stopped)
    for c.readings, state in (
        (readings_at(0), State.AIRBORNE),
        (readings_at(0)._replace(drone=None), State.LANDED),
        (readings_at(0, in_air=False), State.LANDED),
    ):
        assert flying.landed(c) is state
    assert len(disarms) == (stopped or not took_off)


@pytest.mark.parametrize(
    ("trouble", "cause", "resumed", "counted"),
    [
        (None, None, False, ["interrupted"]),
        (None, None, True, []),
        (None, Reason.STALLED, False, ["stalled"]),
        (None, Reason.RAIN, False, []),
        (Reason.NO_TAKEOFF, Reason.STALLED, False, ["no_takeoff"]),
    ],
)
def test_a_flight_that_finished_nothing_counts_as_a_failure_if_its_reason_does(
    rig, c, trouble, cause, resumed, counted
):
    failures, flight = record_calls(rig, c.alarms, "count_failure"), c.flight
    flight.record.taken, flight.resumed, c.battery_requests = {}, resumed, 2
    flight.cause = cause and Condition(cause, "a test")
    flying._close_flight(c, trouble and Condition(trouble, "a test"))
    assert [why.reason for _, why in failures] == counted and c.battery_requests == 0


def test_the_mission_starts_only_on_a_later_tick_and_a_newer_status_of_the_dock(rig):
    c = rig.start().until_state(State.ARMED).context
    for news, waited_s in ((0, 0), (1, 0), (0, 1), (1, 1)):
        c.dock_messages, c.entered_s = c.equipment.dock.feed.messages - news, rig.now - waited_s
        c.readings = c.readings._replace(now=rig.now)
        assert launching.armed(c) is (State.TAKING_OFF if news and waited_s else State.ARMED)


def test_only_a_recalled_drone_that_has_landed_is_still_shown_as_returning(rig, c):
    on_plan = rig.status
    recalled = rig.recall().until_state(State.RETURNING).status
    for state in State:
        assert replace(on_plan, state=state).phase == state.phase
        shown = "returning" if state is State.LANDED else state.phase
        assert replace(recalled, state=state).phase == shown


def test_the_status_keeps_the_cause_of_a_return_once_when_it_has_passed(rig, c):
    def shown(*reasons):
        sense(c, *reasons)
        return sorted(condition.reason.value for condition in rig.status.conditions)

    c.flight.cause = Condition(Reason.RAIN, "a test")
    assert shown() == []
    rig.until_state(State.RETURNING)
    assert shown() == shown(Reason.RAIN) == ["rain"]
    assert shown(Reason.ICING, Reason.WIND_GUST) == ["icing", "rain", "wind_gust"]
