"""Parking turbines, scanning their blades, and crews."""

from dataclasses import replace

import pytest

from uav_inspection_planner.model.pose import RotorPose
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.ports.turbine import TurbineFeed, TurbineStatus
from uav_inspection_planner.operations.records.journal import Order
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State

from .. import truth
from ..rig import steady
from .flights import down, landed, on_leg, tracks

POSE = RotorPose(270, 60)
PARKED = TurbineStatus(POSE, held=True)


@pytest.fixture
def scan(make_rig, blades):
    return make_rig(blades, simulation_only=True)


def held(rig):
    return {name for name, turbine in rig.turbines.items() if turbine.held}


def true_poses(rig):
    return {name: turbine.true_pose for name, turbine in rig.turbines.items() if turbine.true_pose}


def test_each_turbine_is_parked_before_its_scan_and_released_after_it(scan):
    def check():
        assert (
            not scan.drone.armed
            or set(scan.context.flight.record.plan.rotors) <= true_poses(scan).keys()
        )
        poses.update(true_poses(scan))

    poses = {}
    scan.start().until_state(State.TAKING_OFF).watchers.append(check)
    flights = scan.finish().run(10).journal.flights()
    assert all(scan.status.work.values()) and not held(scan) and not scan.journal.parked
    assert sorted(task for flight in flights for task in flight.plan.tasks) == sorted(
        scan.recorder.tasks
    )
    assert all(f.flown_s == pytest.approx(f.plan.duration_s, rel=0.05) for f in flights)
    assert all(photo.confirmed and photo.blade for flight in flights for photo in flight.photos)
    assert min(truth.clearance(scan.site, track, poses) for track in tracks(scan)) >= 5
    assert scan.journal.stopped_s() > sum(flight.flown_s for flight in flights) and not scan.alarms


def test_finished_passes_stay_finished_when_the_rotor_parks_differently(scan):
    on_leg(scan, Leg.SCAN).until(lambda: len(scan.context.flight.record.finished) >= 3).recall()
    down(scan).until(lambda: not held(scan))
    done = {task for task, finished in scan.journal.tasks().items() if finished}
    for turbine in scan.turbines.values():
        turbine._scatter_deg = 30
    plan = scan.start().until_state(State.TAKING_OFF).status.sortie
    assert len(done) >= 3 and not done & set(plan.tasks)
    assert plan.rotors != scan.journal.flights()[0].plan.rotors


@pytest.mark.parametrize(
    ("fault", "reason"), [("rotor_turns", "rotor_moved"), ("turbine_silent", "turbine_silent")]
)
@pytest.mark.parametrize("after_s", [5, 60, 130])
def test_a_rotor_that_moves_or_falls_silent_is_left_at_once(scan, fault, reason, after_s):
    name = on_leg(scan, Leg.SCAN, after_s).status.inspecting
    rotor = scan.site.parked(name, scan.turbines[name].true_pose)
    scan.play(fault).until(lambda: scan.state is State.RETURNING, 13 if "silent" in fault else 3)
    assert (scan.reason, scan.status.level) == (reason, Level.ERROR)
    before = len(scan.true_flights[0].positions)
    away = [abs(rotor.behind_disc_m(point)) for point in tracks(scan.run(10))[0][before + 3 :]]
    assert away == sorted(away) and truth.clearance(scan.site, tracks(scan.run(15))[0][-1:]) > 0
    assert down(scan).drone.landed == "dock"


def test_a_moving_rotor_outranks_a_persons_hold(scan):
    on_leg(scan, Leg.SCAN, 20).play("operator_hold").run(20).play("rotor_turns").run(4)
    assert scan.state is State.RETURNING


@pytest.mark.parametrize("after_s", [3, 47, 90, 141, 200])
def test_a_recall_from_a_scan_keeps_clear_of_the_parked_blades(scan, after_s):
    poses = true_poses(on_leg(scan, Leg.SCAN, after_s).recall())
    assert down(scan).drone.landed == "dock" and scan.alarms == [("operator_recall", "warn")]
    assert truth.clearance(scan.site, tracks(scan)[0], poses) >= 5


def test_no_turbine_is_released_while_the_drone_is_unheard_even_across_a_restart(scan):
    parked = held(on_leg(scan, Leg.SCAN).play("link_lost", for_s=2500).recall())
    assert parked and held(scan.run(1000).kill().boot().run(1400)) == parked
    assert not held(scan.run(150)) and not scan.journal.parked


def test_a_restart_on_the_dock_forgets_no_parked_turbine(scan):
    scan.start().until(lambda: true_poses(scan)).give(Order.PAUSE).kill().run(2000)
    assert held(scan) and not held(scan.boot().run(20))


def test_turbines_are_given_back_while_the_weather_is_bad(scan):
    scan.start().until(lambda: held(scan)).wind = steady(16)
    assert not held(scan.run(15))


def test_no_turbine_is_asked_to_park_before_the_journal_knows(scan):
    scan.run(6).start().computer.disk_stalls = True
    assert not held(scan.run(60))


def test_a_release_that_is_not_confirmed_is_repeated_and_reported(scan):
    name = min(held(scan.start().until(lambda: held(scan)).run(2)))
    scan.play("turbine_silent", turbine=name, for_s=700).recall()
    assert "not_released" not in scan.run(590).reasons and "not_released" in scan.run(60).reasons
    assert not held(scan.run(130)) and "not_released" not in scan.reasons


def test_a_turbine_that_will_not_park_is_passed_over_and_given_back(scan):
    first = min(held(scan.start().until(lambda: held(scan))))
    scan.play("rotor_turns", turbine=first).until_state(State.TAKING_OFF, 1200)
    assert first not in scan.status.sortie.turbines and first not in held(scan)
    assert ("turbine_timeout", "warn") in scan.alarms


def test_with_no_word_from_the_turbines_nothing_is_parked_or_scanned(scan):
    for name in scan.turbines:
        scan.play("turbine_silent", turbine=name)
    assert scan.start().run(300).reason == "turbine_silent" and not scan.commands


def test_a_real_pilot_refuses_the_generic_shape(make_rig, blades):
    rig = make_rig(blades).start().run(60)
    assert rig.reason == "generic_model" and not held(rig)


def test_a_rotor_that_moves_during_the_upload_stops_the_launch(scan):
    upload = scan.vehicle.upload_mission

    def let_go(items):
        scan.play("rotor_turns", turbine=min(held(scan)))
        scan.request_takes(2)
        upload(items)

    scan.vehicle.upload_mission = let_go
    assert scan.start().run(300).reason == "rotor_moved" and not scan.true_flights


def test_a_dock_under_low_tips_keeps_its_own_rotor_parked_from_launch_to_landing(
    make_rig, low_tips
):
    rig = make_rig(low_tips)
    rig.watchers.append(lambda: seen.append(set(true_poses(rig))) if rig.drone.armed else None)
    seen = []
    assert not held(rig.start().finish().run(10)) and seen and all(s == {"T0"} for s in seen)


def test_a_lane_under_a_turning_rotor_is_not_flown(make_rig, low_tips):
    rig = on_leg(make_rig(low_tips), Leg.RING).play("rotor_turns", turbine="T0", for_s=150)
    assert rig.run(200).state is State.WAITING_CLEAR and rig.reason == "lane_blocked"
    assert rig.until(lambda: rig.drone.landed).drone.landed == "dock" and true_poses(rig)


def test_a_lane_under_a_silent_rotor_is_flown_only_at_the_last(make_rig, low_tips):
    rig = on_leg(make_rig(low_tips), Leg.RING).play("turbine_silent", turbine="T0")
    assert down(rig).drone.landed == "dock" and rig.true_flights[0].charge < 0.15


def test_a_ring_skips_a_turbine_with_a_crew_until_it_has_left(rig):
    rig.play("crew_present", turbine="T1", for_s=900).start()
    assert rig.run(800).status.work == {"T0": True, "T1": False} and rig.reason == "crew_present"
    assert all(rig.finish().status.work.values())


def test_a_crew_that_boards_a_turbine_ahead_recalls_the_drone(rig):
    on_leg(rig, Leg.RING).play("crew_present", turbine="T1").play(
        "turbine_silent", turbine="T1", for_s=0
    )
    assert landed(rig.run(3).play("turbine_silent", turbine="T1")).reason.startswith("crew_present")
    assert rig.run(600).status.work == {"T0": True, "T1": False}


def test_a_crew_on_a_turbine_that_is_finished_changes_nothing(rig):
    on_leg(rig, Leg.TRANSIT, 20, homeward=True).play("crew_present", turbine="T1")
    assert landed(rig).outcome == "completed" and not rig.alarms


def test_nothing_launches_from_a_turbine_with_a_crew_and_a_flying_drone_waits_clear(rig):
    rig.play("crew_present", turbine="T0", for_s=100).run(2).start().run(90)
    assert rig.reason == "crew_on_dock" and not rig.commands
    on_leg(rig, Leg.TRANSIT, 10).play("crew_present", turbine="T0", for_s=300)
    assert rig.run(250).state is State.WAITING_CLEAR and landed(rig)


def test_a_status_survives_its_key_value_form():
    for status in (PARKED, TurbineStatus(crew_present=True, fault="Pitch drive")):
        assert TurbineStatus.from_values(status.to_values()) == status


@pytest.mark.parametrize(
    "key", ["rotor", "held", "crew_present", "yaw_deg", "azimuth_deg", "pitch_2_deg"]
)
def test_no_safety_key_of_a_turbine_has_a_default(key):
    values, feed = PARKED.to_values(), TurbineFeed()
    del values[key]
    feed.hear_values(0, "T", values)
    assert f"'{key}' is missing" in feed["T"].status.unfit
    assert feed["T"].status.crew_present == (key == "crew_present")


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"rotor": "turning"}, "is not parked and locked"),
        ({"held": "false"}, "is not held"),
        ({"fault": "brake"}, "reports a fault (brake)"),
        ({"error_deg": "45"}, "error_deg must be"),
        ({"pitch_3_deg": "86"}, "not feathered"),
        ({f"pitch_{k}_deg": "20" for k in (1, 2, 3)}, "not feathered"),
        ({"yaw_deg": "270.6"}, "changed its yaw by 0.6"),
        ({"azimuth_deg": "59.4"}, "changed its azimuth by 0.6"),
        ({f"pitch_{k}_deg": "87" for k in (1, 2, 3)}, "changed its pitch by 3.0"),
        ({"error_deg": "1.1"}, "less sure"),
        ({"yaw_deg": "-90.4", "azimuth_deg": "60.4", "pitch_1_deg": "91"}, None),
    ],
)
def test_a_rotor_has_left_its_pose_when(change, why):
    feed = TurbineFeed()
    feed.hear_values(0, "T", PARKED.to_values() | change)
    left = feed["T"].status.left(POSE)
    assert why in left if why else not left
    assert not replace(PARKED, crew_present=True).left(POSE)


@pytest.mark.parametrize("doubt", ["armed", "radio_failed"])
def test_between_flights_only_a_drone_that_is_heard_disarmed_frees_a_turbine(
    make_rig, blades, doubt
):
    rig = make_rig(blades, simulation_only=True).start().until_state(State.PARKING).run(20)
    (turbine,) = [turbine for turbine in rig.turbines.values() if turbine.held][:1]
    rig.watchers.append(lambda: setattr(rig.drone, doubt, True))
    assert rig.run(60).give("pause").run(60) and turbine.held
    rig.watchers.clear()
    setattr(rig.drone, doubt, False)
    assert rig.run(60) and not turbine.held


@pytest.mark.parametrize("paused", [False, True])
def test_an_unfinished_turbine_stays_parked_through_a_battery_change_unless_paused(
    make_rig, blades, paused
):
    rig = make_rig(blades, {"battery": {"capacity_wh": 45}}, simulation_only=True)
    name = rig.start().until(lambda: rig.drone.photos).status.inspecting
    if paused:
        rig.give(Order.PAUSE)
    assert not rig.until_state(State.SERVICING).status.work[name]
    assert [name in held(rig.run(5)) for _ in range(10)] == [not paused] * 10
