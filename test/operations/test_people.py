"""The emergency stop, and people who take the drone over."""

import math

import pytest

from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.ports.dock import Cover
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State

from ..rig import steady
from ..sim.flights import land, waypoint
from .flights import assert_home_and_clear, assert_latched, down, landed, on_leg


def from_pad_m(rig):
    return math.hypot(rig.drone.body.x, rig.drone.body.y)


def test_a_released_emergency_stop_launches_nothing_until_start(rig):
    rig.start().play("emergency_stop", for_s=20).run(30)
    assert_latched(rig, "emergency_stop")


def test_a_start_while_the_stop_is_pressed_does_not_count_after_its_release(rig):
    rig.play("emergency_stop", for_s=20).run(5).start().run(200)
    assert rig.state is State.FAULT and not rig.true_flights and not rig.commands


def test_a_press_shorter_than_a_tick_is_not_missed(rig):
    rig.start().run(2)
    for pressed in (True, False):
        rig.dock.emergency_stop = pressed
        rig.equipment.dock.feed.hear(rig.now, rig.dock.status())
    assert rig.run(100).reason == "emergency_stop" and not rig.true_flights


def test_a_stop_in_a_status_that_is_otherwise_unreadable_still_counts(rig):
    rig.equipment.dock.feed.hear_values(rig.now, {"emergency_stop": " True"})
    assert rig.start().run(60).reason == "emergency_stop"


@pytest.mark.parametrize("state", [State.ARMED, State.TAKING_OFF])
def test_a_stop_with_the_drone_armed_on_the_pad_disarms_it(rig, state):
    rig.start().until_state(state).play("emergency_stop").run(2)
    assert not rig.drone.armed and not rig.run(60).true_flights
    (flight,) = rig.journal.flights()
    assert (flight.outcome, flight.reason.split(":")[0]) == ("failed", "emergency_stop")


def test_the_mission_starts_only_on_a_dock_status_from_after_the_arming(rig):
    rig.start().until_state(State.OPENING)
    arm = rig.vehicle.arm
    rig.vehicle.arm = lambda: (rig.play("dock_silent"), rig.play("emergency_stop"), arm())
    rig.until_state(State.ARMED).run(60)
    assert not rig.true_flights and not rig.drone.armed


@pytest.mark.parametrize(
    ("leg", "homeward"),
    [
        (Leg.TAKEOFF, False),
        (Leg.UNDER_ROTOR, False),
        (Leg.RING, False),
        (Leg.UNDER_ROTOR, True),
        (Leg.LAND, True),
    ],
)
def test_a_stop_in_flight_keeps_the_drone_clear_until_it_is_released(rig, leg, homeward):
    on_leg(rig, leg, 1, homeward).play("emergency_stop", for_s=200).run(2)
    assert (rig.status.level, rig.reason) == (Level.ERROR, "emergency_stop")
    rig.run(190)
    assert rig.state is State.WAITING_CLEAR and from_pad_m(rig) > 70
    assert rig.drone.position[2] == pytest.approx(22, abs=1)
    landed(rig)
    assert rig.dock.status().cover is Cover.OPEN and rig.state is State.FAULT


@pytest.mark.parametrize("last_resort", ["pad", "alternate"])
def test_under_a_stop_the_platform_is_never_landed_on(make_rig, last_resort):
    rig = make_rig(limits={"pilot": {"last_resort": last_resort}})
    down(on_leg(rig, Leg.RING).play("emergency_stop"))
    assert rig.drone.landed == "sea" and from_pad_m(rig) > 70 and 0.11 < rig.drone.charge < 0.15
    assert ("last_resort", "error") in rig.alarms


def test_a_stop_stays_pressed_when_the_dock_then_falls_silent(rig):
    down(on_leg(rig, Leg.RING).play("emergency_stop").run(5).play("dock_silent"))
    assert rig.drone.landed == "sea"


def test_a_drone_that_is_touching_down_is_not_sent_up_again(rig):
    on_leg(rig, Leg.LAND, homeward=True).until(lambda: rig.drone.body.grounded)
    rig.play("emergency_stop").run(6)
    assert len(rig.true_flights) == 1 and not rig.drone.armed


@pytest.mark.parametrize(
    ("leg", "homeward"), [(Leg.UNDER_ROTOR, False), (Leg.TRANSIT, False), (Leg.LAND, True)]
)
def test_a_persons_hold_stands_until_a_later_recall(rig, leg, homeward):
    on_leg(rig, leg, 2, homeward).play("operator_hold").run(15)
    place = rig.drone.body.position
    assert math.dist(rig.run(120).drone.body.position, place) < 1
    assert (rig.status.level, rig.reason, rig.state.phase) == (Level.ERROR, "holding", "flying")
    assert landed(rig.recall()).battery_left > 0.3
    assert_latched(rig, "holding")


def test_an_earlier_recall_does_not_undo_a_hold(rig):
    on_leg(rig, Leg.TRANSIT, 30).recall().until_state(State.RETURNING).play("operator_hold")
    assert rig.run(100).drone.mode is Mode.HOLD and rig.state is State.TAKEN_OVER


def test_a_hold_ends_at_the_energy_floor(rig):
    flight = landed(on_leg(rig, Leg.TRANSIT, 30).play("operator_hold"))
    assert 0.17 < flight.battery_left < 0.25 and flight.reason.startswith("holding")


def test_a_hold_ends_at_the_wind_limit_but_not_for_a_silent_mast(rig):
    on_leg(rig, Leg.RING).play("operator_hold").play("mast_silent", for_s=60).run(70)
    assert rig.drone.mode is Mode.HOLD
    rig.gate.hear(rig.now, 16, 0)
    assert rig.run(5).drone.mode is Mode.MISSION and landed(rig).battery_left > 0.5


def test_a_person_who_resumes_the_mission_sends_the_drone_home(rig):
    flight = landed(on_leg(rig, Leg.RING, 10).play("operator_hold", for_s=30))
    assert flight.outcome == "recalled" and not flight.turbines


def test_a_persons_return_latches(rig):
    landed(on_leg(rig, Leg.TRANSIT, 20).play("operator_return"))
    assert len(rig.journal.missions(1)) == 1
    assert_latched(rig, "taken_over")


def test_a_later_recall_cuts_a_persons_return_short(rig):
    on_leg(rig, Leg.TRANSIT, 15).play("operator_return").run(5).recall().run(15)
    assert rig.drone.mode is Mode.MISSION and landed(rig).flown_s < 400


def test_a_return_from_off_the_checked_path_is_replaced_by_a_checked_way(rig):
    on_leg(rig, Leg.RING).play("displace", value=300).run(10).play("operator_return").run(12)
    assert rig.drone.mode is Mode.MISSION and rig.state is State.RETURNING
    landed(rig)


def test_a_persons_return_does_not_land_under_an_emergency_stop(rig):
    on_leg(rig, Leg.TRANSIT, 20, homeward=True).play("operator_return").play("emergency_stop")
    assert rig.run(250).state is State.WAITING_CLEAR


def test_a_recall_that_cannot_act_says_so_and_acts_once_it_can(rig):
    on_leg(rig, Leg.RING).play("displace", value=400).run(5)
    assert "recall_failed" not in rig.reasons
    rig.recall().run(5)
    assert "recall_failed" in rig.reasons and rig.drone.mode is Mode.POSITION
    assert landed(rig).battery_left > 0.5


def test_a_person_who_lands_the_drone_is_not_overruled_by_the_wind(rig):
    on_leg(rig, Leg.TRANSIT, 20).drone.set_mode(Mode.LAND)
    rig.run(2).wind = steady(15.5)
    assert rig.run(15).drone.mode is Mode.LAND


def test_a_drone_left_in_position_mode_is_flown(rig):
    rig.drone.set_mode(Mode.POSITION)
    assert all(rig.start().finish().status.work.values()) and not rig.alarms


def test_lost_sticks_after_a_takeover_leave_the_drone_in_hold_for_a_recall(rig):
    on_leg(rig, Leg.TRANSIT, 20).drone.set_mode(Mode.POSITION)
    assert rig.run(20).drone.mode is Mode.HOLD
    assert landed(rig.recall()).flown_s < 420


def test_someone_elses_mission_is_left_alone_until_a_recall(rig):
    here = on_leg(rig, Leg.TRANSIT, 20).drone.position
    theirs = waypoint(0, 0, here[2] - 18, hold=900)._replace(lat=here[0], lon=here[1])
    rig.drone.store_mission([theirs, land()._replace(lat=here[0], lon=here[1])])
    assert rig.run(60).reason == "taken_over" and len(rig.drone.navigator.items) == 2
    assert landed(rig.recall()).battery_left > 0.5


def test_a_drone_armed_by_someone_else_latches_and_the_closing_cover_opens(rig):
    rig.start().until_state(State.SERVICING).until(lambda: rig.dock.openness < 1)
    rig.drone.arm()
    assert rig.run(6).reason == "drone_armed" and rig.dock.openness == 1


def test_a_start_in_flight_does_not_take_the_drone_from_a_person(rig):
    on_leg(rig, Leg.RING).play("operator_hold").run(10).start().run(30)
    assert rig.drone.mode is Mode.HOLD and rig.status.latched
    landed(rig.recall())
    assert_home_and_clear(rig)


@pytest.mark.parametrize(("east_m", "mode"), [(240, Mode.HOLD), (0, Mode.HOLD), (240, Mode.RETURN)])
def test_a_drone_that_is_taken_from_its_landing_at_deck_height_can_be_recalled(rig, east_m, mode):
    on_leg(rig, Leg.LAND).until(lambda: rig.drone.body.z < 2)
    body = rig.drone.body
    body.x, body.z, body.vz = east_m, 0.3, 0.0
    rig.drone.set_mode(mode)
    assert len(rig.run(1).recall().run(3).context.flight.missions) > 1
    assert down(rig).drone.landed == "dock" and rig.drone.charge > 0.3


def test_a_persons_return_that_is_touching_down_is_left_to_land(rig):
    on_leg(rig, Leg.UNDER_ROTOR, 2, homeward=True).play("operator_return")
    rig.until(lambda: rig.drone.body.z < 0.4).recall()
    assert len(down(rig).journal.missions(1)) == 1 and len(rig.true_flights) == 1


def test_a_persons_return_along_a_way_home_is_left_alone(rig):
    on_leg(rig, Leg.TRANSIT, 30).recall().until_state(State.RETURNING).run(15)
    assert len(down(rig.play("operator_return")).journal.missions(1)) == 2
