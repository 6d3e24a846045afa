"""What the operator is told, and that the table, the code and the manual agree."""

import re
from pathlib import Path

import pytest

import uav_inspection_planner.operations as operations
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.safety.conditions import Condition, Reason
from uav_inspection_planner.operations.safety.safety_table import (
    SAFETY_TABLE,
    InAir,
    Latch,
    Level,
    OnDock,
)
from uav_inspection_planner.operations.states.machine import PHASES, STATES, State

from .flights import down, landed, on_leg


def test_every_reason_has_a_row_and_every_state_a_handler():
    assert set(SAFETY_TABLE) == set(Reason) and set(STATES) == set(State)


def test_the_released_names_of_states_are_still_the_only_ones_published():
    released = "standby waiting preparing taking_off flying returning servicing done fault"
    assert set(PHASES) == set(released.split())


def test_only_the_pilots_tick_catches_a_failed_check():
    sources = Path(operations.__file__).parent.rglob("*.py")
    catching = [
        p.name for p in sources if re.search(r"(except|suppress).*CheckFailed", p.read_text())
    ]
    assert catching == ["pilot.py"]


@pytest.mark.parametrize("reason", Reason)
def test_each_condition_on_the_dock_does_what_its_row_says(rig, reason):
    rule = SAFETY_TABLE[reason]
    rig.run(6).start().context.alarms.note(Condition(reason, "injected"), 40)
    level = Level.ERROR if rule.latch is Latch.AT_ONCE else rule.dock_level
    assert reason in rig.run(2).reasons and rig.status.level is level
    assert ((reason, level.name.lower()) in rig.alarms) == (level > Level.OK)
    assert bool(rig.run(35).true_flights) == (rule.on_dock is OnDock.CARRY_ON)
    assert bool(rig.run(5).status.latched) == (rule.latch is Latch.AT_ONCE)


@pytest.mark.parametrize("reason", Reason)
def test_each_condition_in_the_air_does_what_its_row_says(rig, reason):
    rule = SAFETY_TABLE[reason]
    on_leg(rig, Leg.UNDER_ROTOR, 3).context.alarms.note(Condition(reason, "injected"), 40)
    assert rig.run(3).status.level is (
        Level.ERROR if rule.latch is Latch.AT_ONCE else rule.air_level
    )
    expected = {InAir.FLY_ON: State.FLYING, InAir.DELAY_LANDING: State.FLYING}
    expected |= dict.fromkeys([InAir.RETURN, InAir.RETURN_NOW], State.RETURNING)
    assert rig.state is expected.get(rule.in_air, State.WAITING_CLEAR)


def test_a_calm_campaign_raises_no_alarm_and_ends_ok(make_rig):
    rig = make_rig(camera=True).start().finish().run(20)
    assert (rig.alarms, rig.status.level, rig.status.conditions) == ([], Level.OK, ())


def test_a_ditched_drone_is_an_error_at_once_and_then_overdue_with_its_last_position(rig):
    lat, lon, height = on_leg(rig, Leg.TRANSIT, 20).drone.position
    due_s = rig.true_flights[0].began_s + rig.status.sortie.duration_s + 120
    assert (rig.play("motors_stop").run(8).status.level, rig.reason) == (Level.ERROR, "link_lost")
    assert rig.until(lambda: rig.reason == "overdue").now == pytest.approx(due_s, abs=40)
    said = re.findall(r"-?\d+\.?\d*", rig.kill().boot().run(3600).status.condition.detail)
    assert [float(number) for number in said] == pytest.approx(
        [lat, lon, height], rel=1e-2, abs=3e-4
    )
    assert rig.journal.flights()[0].reason.startswith("overdue") and len(rig.commands) < 5


def test_a_drone_that_lands_unheard_is_overdue_until_it_is_heard(rig):
    down(on_leg(rig, Leg.RING).play("link_lost", for_s=900)).run(200)
    assert (rig.status.level, rig.reason) == (Level.ERROR, "overdue")
    assert rig.until_state(State.FAULT).journal.flights()[0].outcome == "completed"


def test_a_cause_that_has_passed_is_still_shown_while_the_drone_comes_home(rig):
    on_leg(rig, Leg.TRANSIT, 20).play("rain", for_s=5).run(30)
    assert rig.state is State.RETURNING and "rain" in rig.reasons


def test_a_condition_that_flickers_is_one_alarm(rig):
    for _ in range(3):
        rig.start().run(3).play("rain", for_s=3).run(4)
    assert rig.alarms == [("rain", "warn")]


def test_the_status_keeps_up_while_a_request_blocks(rig):
    seen = []
    on_leg(rig, Leg.TRANSIT).recall().slowness = 200
    rig.watchers.append(lambda: seen.append((rig.now, rig.status.level)))
    began_s = rig.play("cover_closes").now
    rig.run(1)
    assert rig.now > began_s + 20 and (began_s + 5, Level.ERROR) in seen
    rig.slowness = 1


def test_progress_is_shown_turbine_by_turbine(rig):
    first = on_leg(rig, Leg.RING).status
    second = on_leg(rig, Leg.TRANSIT).status
    assert (first.flight, first.inspecting, second.inspecting, second.photos) == (1, "T0", "T1", 8)
    assert second.work == {"T0": True, "T1": False} and landed(rig).turbines == ("T0", "T1")


def test_a_recalled_drone_is_returning_until_it_is_disarmed(rig):
    on_leg(rig, Leg.TRANSIT).recall().until_state(State.LANDED)
    assert rig.status.phase == "returning"
    assert rig.until_state(State.STANDBY).start().until_state(State.LANDED).status.phase == "flying"


def test_a_drone_that_was_ditched_on_purpose_is_said_to_be(rig):
    on_leg(rig, Leg.TRANSIT).play("emergency_stop").until(lambda: "overdue" in rig.reasons)
    details = {c.reason.value: c.detail for c in rig.status.conditions}
    assert details["last_resort"] == "landing in the sea"
    assert details["overdue"].endswith("as it landed at its last resort")
