"""What the pilot knows of a flight when it begins, when it is resumed, and of its mission."""

import pytest
from pytest import approx

from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.in_flight.flight import ActiveFlight
from uav_inspection_planner.operations.records.journal import Aboard
from uav_inspection_planner.operations.safety.conditions import Condition, Reason
from uav_inspection_planner.operations.states.machine import State

from .flights import landed, on_leg
from .telemetry import record_calls


def resumed(rig):
    rig.write()
    return ActiveFlight.resume(rig.equipment, rig.journal.open_flight())


@pytest.mark.parametrize("camera", [False, True])
def test_a_new_flight_is_due_after_its_plan_and_says_if_no_camera_confirms_it(make_rig, camera):
    rig = make_rig(camera=camera).start().until_state(State.ARMED)
    flight, entry = rig.context.flight, rig.journal.open_flight()
    assert flight.due_s == approx(rig.now + entry.plan.duration_s, abs=1)
    assert 0 <= entry.flown_s < 0.1 and entry.first_image == (0 if camera else None)
    assert not (flight.out_of_time or flight.resumed or flight.mission_started or flight.took_off)
    assert bool(flight.camera_problem) == bool(resumed(rig).camera_problem) == (not camera)


def test_a_mission_that_was_never_started_has_not_been_flown(rig):
    flight, readings = rig.start().until_state(State.ARMED).context.flight, rig.equipment.read()
    flight.observe(readings._replace(drone=readings.drone._replace(mission_finished=True)))
    assert not flight.took_off and not flight.record.passed


def test_a_resumed_flight_has_the_mission_and_the_cause_that_the_journal_names(rig):
    on_leg(rig, Leg.TRANSIT, 5).context.flight.record.give_up(Condition(Reason.OVERDUE, "unheard"))
    assert resumed(rig).on_plan and resumed(rig).cause is None
    rig.recall().until_state(State.RETURNING)
    flight = resumed(rig)
    assert (flight.progress, flight.cause.reason) == (flight.missions[1], Reason.OPERATOR_RECALL)
    rig.journal.set_aboard(1, Aboard(0, 50, 7, 0.25))
    assert resumed(rig).on_plan and resumed(rig).item_s == 0.25
    rig.journal.set_aboard(1, Aboard(0, 50, 0, 0.25))  # This autopilot does not name its missions.
    assert not resumed(rig).on_plan and resumed(rig).item_s == 0


def test_a_mission_that_telemetry_names_is_not_read_back_even_after_a_restart(rig):
    reads = record_calls(on_leg(rig, Leg.TRANSIT, 5), rig.vehicle, "find_mission")
    rig.recall().run(10).kill().boot()
    assert landed(rig).outcome == "recalled" and not reads


@pytest.mark.parametrize(("more_items", "other_id"), [(-1, 0), (1, 0), (0, -1), (0, 1)])
def test_another_mission_is_read_back_only_if_it_is_as_long_as_one_of_the_pilots(
    rig, more_items, other_id
):
    flight, readings = on_leg(rig, Leg.UNDER_ROTOR).context.flight, rig.equipment.read()
    count, mission_id = readings.drone.mission_count, readings.drone.mission_id
    drone = readings.drone._replace(
        mission_count=count + more_items, mission_id=mission_id + other_id
    )
    reads, flight.item_s, rig.slowness = record_calls(rig, rig.vehicle, "find_mission"), 0.0, 10
    flight.observe(readings._replace(drone=drone))
    assert len(reads) == flight.on_plan == (not more_items)
    assert flight.item_s == approx(0 if more_items else 0.2, rel=0.05)


def test_an_unanswered_upload_brings_a_read_back_only_if_telemetry_cannot_tell(rig):
    flight = on_leg(rig, Leg.UNDER_ROTOR).context.flight
    count = len(flight.progress.items)
    for aboard in ((count, 0), (count, 1), (count - 1, 0), (count + 1, 0)):
        flight._aboard = aboard
        flight.doubt_mission(flight.progress)
        assert flight._aboard == (None if aboard == (count, 0) else aboard)


def test_a_landed_flight_awaits_reports_only_of_photos_that_the_camera_may_yet_tell(make_rig):
    rig = on_leg(make_rig(camera=True), Leg.UNDER_ROTOR)
    flight = rig.context.flight
    for passed, caught_up, awaits in (
        ({5}, False, True),
        ({5}, True, False),
        (set(), False, False),
    ):
        flight.record.passed, rig.equipment.camera.caught_up = passed, lambda _, up=caught_up: up
        assert flight.awaits_reports(rig.now) == awaits


def test_a_drone_is_given_up_once_for_the_first_reason(rig):
    record = on_leg(rig, Leg.UNDER_ROTOR).context.flight.record
    assert rig.journal.open_flight().reason == "interrupted: the flight has no recorded end"
    for detail in ("first", "second"):
        record.give_up(Condition(Reason.OVERDUE, detail))
    rig.write()
    assert rig.journal.open_flight().reason == "overdue: first"


def test_the_cover_is_kept_open_for_a_drone_that_is_armed_in_the_air_or_unheard(rig):
    readings = on_leg(rig, Leg.UNDER_ROTOR).equipment.read()
    opens = record_calls(rig, rig.context.cover, "keep_open")
    for armed, in_air in ((False, False), (True, False), (False, True), (None, None)):
        drone = None if armed is None else readings.drone._replace(armed=armed, in_air=in_air)
        opens.clear()
        rig.pilot._follow_flight(readings._replace(drone=drone))
        assert bool(opens) == bool(armed or in_air or drone is None)
