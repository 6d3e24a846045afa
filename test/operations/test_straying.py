"""A drone that has left its checked path gets a new one, whether or not the pilot saw it leave."""

import math

import pytest
from pytest import approx

from uav_inspection_planner.model.sortie import Leg, Waypoint
from uav_inspection_planner.operations.in_flight.progress import distance_from_path
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.safety.conditions import Condition, Reason
from uav_inspection_planner.operations.states.machine import State

from .flights import assert_latched, landed, on_leg, tracks


@pytest.mark.parametrize("interruption", ["gnss_lost", "operator_hold"])
@pytest.mark.parametrize("restarts", [False, True])
def test_a_mission_that_is_resumed_on_the_way_home_does_not_fly_back_out(
    rig, interruption, restarts
):
    on_leg(rig, Leg.TRANSIT, 40, homeward=True)
    away_m = rig.drone.body.x
    rig.play(interruption, for_s=7).run(10)
    if restarts:
        rig.kill().run(4).boot()
    resumed = len(rig.true_flights[0].positions)
    assert landed(rig).outcome == "completed"
    assert 300 < away_m < 800 and tracks(rig)[0][resumed:, 0].max() < rig.equipment.pad[0] + away_m


@pytest.mark.parametrize("by", ["a blind descent", "a person"])
def test_a_way_home_is_planned_again_once_the_drone_has_been_taken_off_it(rig, by):
    on_leg(rig, Leg.TRANSIT, 40).recall().until_state(State.RETURNING).run(20)
    if by == "a person":
        rig.drone.fly_by_hand(0, 500)
        rig.run(10).drone.set_mode(Mode.MISSION)
    else:
        rig.play("gnss_lost", for_s=20)
    assert len(rig.run(40).context.flight.missions) == 3
    assert landed(rig).outcome == "recalled" and len(rig.journal.missions(1)) == 3


@pytest.mark.parametrize("recalled", [False, True])
@pytest.mark.parametrize("unseen_for", ["a lost link", "a restart"])
def test_a_drone_that_left_its_path_unseen_is_given_a_checked_way_home(rig, recalled, unseen_for):
    on_leg(rig, Leg.TRANSIT, 30)
    if recalled:
        rig.recall().until_state(State.RETURNING).run(20)
    missions = len(rig.context.flight.missions)
    rig.play("gnss_lost", for_s=30)
    if unseen_for == "a restart":
        rig.kill()
    rig.drone.radio_failed = True
    rig.until(lambda: rig.drone.mode is Mode.LAND).until(lambda: rig.drone.mode is Mode.MISSION)
    rig.drone.radio_failed = False
    rig = rig if rig.pilot else rig.boot()
    assert len(rig.run(3).context.flight.missions) == missions + 1
    assert landed(rig).outcome == "recalled" and len(rig.journal.missions(1)) == missions + 1
    assert_latched(rig, "strayed")


@pytest.mark.parametrize("earlier", ["gnss_lost", "holding", "taken_over", "camera_failed"])
def test_a_stray_is_reported_unless_a_latch_explains_it(rig, earlier):
    c = on_leg(rig, Leg.TRANSIT, 30).context
    c.recorder.latch(Condition(Reason(earlier), "earlier"))
    c.flight.progress.strayed = True
    latched = {latch.reason.value for latch in rig.run(2).status.latched}
    assert latched - {earlier} == ({"strayed"} if earlier == "camera_failed" else set())


@pytest.mark.parametrize("after_s", [0, 3, 20])
def test_a_drone_that_kept_to_its_way_home_unseen_is_left_to_fly_it(rig, after_s):
    on_leg(rig, Leg.TRANSIT, 30).recall().until_state(State.RETURNING).run(after_s)
    rig.play("link_lost", for_s=8).run(30).kill().run(8).boot()
    assert landed(rig).outcome == "recalled"
    assert len(rig.journal.missions(1)) == 2 and not rig.status.latched


@pytest.mark.parametrize(("seen", "slowness"), [(True, 24), (False, 1)])
def test_a_drone_that_heads_across_the_rotor_after_a_flight_by_hand_is_stopped(rig, seen, slowness):
    def steer_by_hand():
        body = drone.body
        if corners and math.dist(corners[0], (body.x, body.y)) < (14 if corners[1:] else 3):
            corners.pop(0)
            if not corners:
                drone.set_mode(Mode.MISSION)
                drone.sticks = drone.radio_failed = False
        if corners:
            drone.fly_by_hand(corners[0][0] - body.x, corners[0][1] - body.y)

    rig.slowness, corners = slowness, [(70, -90), (-80, -90), (-95, 0)]  # To the ring's far side.
    drone = on_leg(rig, Leg.RING, 2).drone
    drone.radio_failed = not seen
    rig.watchers.append(steer_by_hand)
    assert landed(rig).outcome == "recalled" and not corners
    assert [latch.reason for latch in rig.status.latched] == ["taken_over" if seen else "strayed"]


@pytest.mark.parametrize("resumed", [True, False])
def test_a_return_that_joined_the_way_out_unseen_is_turned_back(rig, resumed):
    on_leg(rig, Leg.UNDER_ROTOR, 10, homeward=True)
    rig.play("link_lost", for_s=25).play("operator_hold").run(20)
    if resumed:
        rig.drone.set_mode(Mode.MISSION)
    assert landed(rig).battery_left > 0.45
    assert [latch.reason for latch in rig.status.latched] == [
        "strayed" if resumed else "taken_over"
    ]


def test_a_return_that_is_found_just_over_the_pad_is_left_to_land(rig):
    body = on_leg(rig, Leg.RING, 5).play("operator_hold").run(15).drone.body
    rig.drone.radio_failed = True
    rig.until(lambda: math.hypot(body.x, body.y) < 2 and body.z < 3).drone.radio_failed = False
    assert landed(rig).outcome == "recalled" and len(rig.journal.missions(1)) == 2


def test_a_second_recall_soon_after_a_persons_return_is_not_taken_for_a_failure(rig):
    on_leg(rig, Leg.TRANSIT, 30).recall().run(3).play("operator_return").run(2).recall()
    assert landed(rig).outcome == "recalled"
    assert [latch.reason for latch in rig.status.latched] == ["taken_over"]


@pytest.mark.parametrize(
    ("position", "metres"),
    [((13, 24, 42), 12), ((7, 16, 30), 5), ((46, 60.3, 32), 6), ((40, 60.8, 31), 0.5)],
)
def test_the_distance_from_a_path_is_to_its_nearest_leg(position, metres):
    corners = (10, 20, 30), (40, 60, 30), (40, 60, 30), (40, 60.3, 30), (40, 60.3, 35)
    path = [Waypoint(*corner, Leg.TRANSIT) for corner in corners]
    assert distance_from_path(path, position) == approx(metres)


@pytest.mark.parametrize("mode", [Mode.MISSION, Mode.HOLD, Mode.RETURN])
def test_only_the_present_leg_and_the_next_count_except_in_a_return_or_on_a_first_leg(rig, mode):
    flight = on_leg(rig, Leg.RING).context.flight
    progress, points = flight.progress, flight.progress.sortie.waypoints

    def off(target, near, up_m=0.0):
        progress._item = progress.waypoint_of.index(target)
        return flight._is_off_path(progress, (*points[near][:2], points[near].z + up_m), mode)

    assert [off(7, near) for near in (6, 7, 8)] == [False] * 3
    assert [off(7, 5), off(7, 9), off(2, 7)] == [mode is not Mode.RETURN] * 3
    assert [off(1, 7), off(7, 7, 4.9), off(7, 7, 5.1)] == [False, False, True]


@pytest.mark.parametrize("mode", Mode)
def test_the_path_is_looked_at_in_the_modes_that_leave_it_and_once_more_after_them(rig, mode):
    flight, looks = on_leg(rig, Leg.TRANSIT).context.flight, []
    flight._is_off_path, readings = lambda *args: bool(looks.append(args[-1])), rig.equipment.read()
    for now in (mode, Mode.MISSION, Mode.MISSION):
        flight._follow(readings.drone._replace(mode=now), readings.position, rig.now)
    assert looks == [mode, Mode.MISSION] * (mode in (Mode.LAND, Mode.POSITION, Mode.OTHER))


@pytest.mark.parametrize(
    ("to", "in_air", "strayed"),
    [(8, True, False), (7, True, True), (2, True, True), (2, False, False)],
)
def test_a_jump_back_of_more_than_one_waypoint_is_a_stray(rig, to, in_air, strayed):
    progress, drone = on_leg(rig, Leg.RING).context.flight.progress, rig.vehicle.state()
    for target in (9, to):
        seen = drone._replace(mission_item=progress.waypoint_of.index(target), in_air=in_air)
        list(progress.follow(seen, (0, 0, 0), 0))
    assert progress.strayed == strayed
