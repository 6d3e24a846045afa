"""The limits at which single handlers change their minds."""

import pytest

from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.in_flight.way_home import ONTO_PAD, Goal, Landing
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.safety.conditions import CheckFailed, Condition, Reason
from uav_inspection_planner.operations.states import flying, launching
from uav_inspection_planner.operations.states.machine import STATES, State, diagram, step

from .flights import on_leg
from .telemetry import readings_at, record_calls


@pytest.fixture
def c(rig):
    return on_leg(rig, Leg.TRANSIT, 10).context


def sense(c, *reasons):
    c.alarms.sense([Condition(reason, "a test") for reason in reasons], True)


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
    assert c.flight.cause.reason is Reason.NO_TAKEOFF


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
    for reason, passed_over in ((Reason.BATTERY_LOW, False), (Reason.OUT_OF_REACH, True)):
        c.work.choose = lambda *_, reason=reason: Condition(reason, "a test")
        with pytest.raises(CheckFailed):
            launching.uploading(c)
        assert [bool(c.parking.unavailable(t, rig.now, True)) for t in parked] == [
            passed_over
        ] * len(parked)
    assert parked


def test_a_transition_that_is_not_declared_is_an_error(rig, monkeypatch):
    declared = STATES[State.IDLE]._replace(handler=lambda _: State.FLYING)
    monkeypatch.setitem(STATES, State.IDLE, declared)
    with pytest.raises(RuntimeError, match="idle may not lead to flying"):
        step(rig.context)


def test_the_diagram_has_an_arrow_for_each_declared_transition():
    arrows = [line.strip() for line in diagram().splitlines() if "-->" in line]
    assert len(arrows) == 2 + sum(len(state.leads_to) for state in STATES.values())
    assert {"idle --> waiting: started", "standby --> idle"} <= set(arrows)
