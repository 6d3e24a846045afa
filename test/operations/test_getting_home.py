"""There is a way home from anywhere, and every command is judged by what the drone then does."""

from dataclasses import replace

import pytest

from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.in_flight import way_home
from uav_inspection_planner.operations.in_flight.recall import upload_allowance_s
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State

from .. import truth
from ..farms import box_at, farm_at, grid
from ..rig import steady
from ..sites import QUICK_GATE, config_with, site_with
from .flights import assert_latched, down, landed, on_leg, tracks


def put_in_hold(rig, east, north, up=None):
    """Move the flying drone to a place, in metres from its pad, and leave it there."""
    body = rig.drone.body
    body.x, body.y, body.z = east, north, body.z if up is None else up
    body.vx = body.vy = body.vz = 0.0
    rig.drone.set_mode(Mode.HOLD)
    rig.run(3).true_flights[-1].positions.clear()
    return rig


@pytest.fixture(scope="module")
def neighbours():
    """T0's dock serves T1. T2 and T3, to the north, are another dock's; a vessel lies south."""
    config, vessel = config_with(gate=QUICK_GATE), box_at(300, -500, 600, -300)
    return site_with(farm_at(grid(2, 2, 900)), {0: [0, 1], 2: [2, 3]}, config, [vessel])


@pytest.mark.parametrize(
    "place",
    [(450, 250), (-400, -900), (700, -700), (-8, 1300), (-8, 980), (450, 30, -8), (450, 200, 250)],
    ids=[
        "beyond the fence",
        "far",
        "behind a vessel",
        "behind a turbine",
        "in its cell",
        "low",
        "high",
    ],
)
def test_a_recall_comes_home_from_anywhere_that_is_clear(make_rig, neighbours, place):
    rig = put_in_hold(on_leg(make_rig(neighbours), Leg.TRANSIT, 10), *place)
    assert landed(rig.recall()).battery_left > 0.4
    assert min(track[:-12, 2].min() for track in tracks(rig)) > 9
    assert "recall_failed" not in [reason for reason, _ in rig.alarms]


def test_a_way_that_needs_the_fence_taken_down_is_reported(make_rig, neighbours):
    rig = put_in_hold(on_leg(make_rig(neighbours), Leg.TRANSIT, 10), 450, 250).recall().run(5)
    assert "off_route" in rig.reasons and not rig.drone.fence.item_count


def test_an_ordinary_recall_keeps_its_fence(rig):
    on_leg(rig, Leg.TRANSIT, 10).recall().run(5)
    assert rig.drone.fence.item_count and "off_route" not in rig.reasons


def test_a_drone_inside_a_rotors_sphere_leaves_it_straight_away_from_the_tower(
    make_rig, neighbours
):
    rig = put_in_hold(on_leg(make_rig(neighbours), Leg.TRANSIT, 10), -8, 940, 72).recall()
    gaps = [truth.clearance(neighbours, point[None]) for point in tracks(down(rig))[0][:12]]
    assert gaps == sorted(gaps) and gaps[0] < 0 and rig.drone.landed == "dock"


def test_a_drone_inside_a_no_fly_area_leaves_it_and_comes_home(make_rig, neighbours):
    rig = put_in_hold(on_leg(make_rig(neighbours), Leg.TRANSIT, 10), 450, -400)
    assert down(rig.recall()).drone.landed == "dock" and rig.drone.charge > 0.5


def test_a_way_home_that_the_checker_refuses_is_never_uploaded(rig, monkeypatch):
    on_leg(rig, Leg.TRANSIT, 20)
    usual = way_home.WayHomePlanner._usual

    def through_the_rotor(planner, here, wind):
        way = usual(planner, here, wind)
        hub = way.waypoints[1]._replace(x=way.waypoints[-1].x - 8, z=90.0)
        return replace(way, waypoints=(*way.waypoints[:2], hub, *way.waypoints[2:]))

    monkeypatch.setattr(way_home.WayHomePlanner, "_usual", through_the_rotor)
    assert landed(rig.recall()).outcome == "recalled"


def test_with_no_safe_way_the_drone_keeps_its_mission_and_the_recall_says_so(rig, monkeypatch):
    on_leg(rig, Leg.TRANSIT, 20)
    monkeypatch.setattr(way_home.WayHomePlanner, "_faults", lambda *_: {"blades": "too near"})
    assert rig.recall().run(3).reason == "recall_failed" and landed(rig).outcome == "completed"


def test_an_upload_that_misses_its_deadline_is_abandoned(rig):
    on_leg(rig, Leg.RING, 4).slowness = 80
    items = rig.drone.navigator.items
    rig.recall().run(1)
    assert rig.drone.navigator.items == items and "no_answer" in rig.reasons
    rig.slowness = 1
    assert landed(rig).outcome == "recalled"


def test_the_upload_allowance_is_sized_from_the_link_at_launch(rig):
    rig.slowness = 17  # 0.34 s an item, as on a radio with 150 ms each way.
    on_leg(rig, Leg.TRANSIT, 5).recall().until_state(State.RETURNING, 12)
    assert len(rig.journal.missions(1)) == 2
    assert upload_allowance_s(rig.context.flight.item_s) == pytest.approx(10.2, abs=0.3)


def test_a_hold_with_a_lost_link_returns_along_the_checked_way_that_was_left_aboard(rig):
    on_leg(rig, Leg.TRANSIT, 30).play("operator_hold").run(20).play("link_lost")
    assert down(rig).drone.landed == "dock" and rig.drone.charge > 0.4
    assert truth.clearance(rig.site, tracks(rig)[0]) >= 5


def test_a_way_home_that_px4_calls_invalid_is_noticed_and_sent_in_another_form(rig):
    on_leg(rig, Leg.TRANSIT, 20).drone.parameters["MIS_TKO_LAND_REQ"] = 3
    flight = landed(rig.recall())
    assert flight.battery_left > 0.55 and len(rig.journal.missions(1)) == 3
    assert [latch.reason for latch in rig.status.latched] == ["recall_failed"]


def test_a_drone_that_never_obeys_gets_a_bounded_number_of_missions_for_each_recall(rig):
    on_leg(rig, Leg.TRANSIT, 20).play("operator_hold").run(15)
    rig.vehicle.start_mission = lambda: None
    rig.recall().run(200)
    assert (rig.reason, rig.status.level) == ("recall_failed", Level.ERROR)
    assert len(rig.journal.missions(1)) == 6
    del rig.vehicle.start_mission
    landed(rig.recall())


def test_uploads_that_keep_failing_are_an_error_and_are_retried_slowly(rig):
    on_leg(rig, Leg.TRANSIT, 5).drone.reject_missions = True
    rig.recall().run(60)
    assert rig.reason == "recall_failed" and len(rig.journal.missions(1)) <= 7
    rig.drone.reject_missions = False
    assert landed(rig).outcome == "recalled"


def test_a_closed_cover_is_an_error_at_once_and_the_drone_waits_for_it(rig):
    on_leg(rig, Leg.TRANSIT, 20).play("cover_closes", for_s=400).run(2)
    assert (rig.status.level, rig.reason) == (Level.ERROR, "cover_not_open")
    assert rig.run(350).state is State.WAITING_CLEAR and rig.state.phase == "returning"
    rig.until(lambda: rig.drone.landed)
    assert rig.dock.openness == 1
    landed(rig)
    assert_latched(rig, "cover_not_open")


@pytest.mark.parametrize(
    ("setting", "end"), [("sea", "sea"), ("pad", "dock"), ("alternate", "alternate")]
)
def test_a_cover_that_stays_closed_ends_at_the_configured_last_resort(make_rig, setting, end):
    rig = make_rig(limits={"pilot": {"last_resort": setting}})
    down(on_leg(rig, Leg.RING).play("cover_closes"))
    assert rig.true_flights[0].landed == end and 0.1 < rig.true_flights[0].charge < 0.15
    assert truth.clearance(rig.site, tracks(rig)[0]) >= 5


def test_a_waiting_drone_that_loses_its_link_still_lands_with_charge(rig):
    on_leg(rig, Leg.RING).play("cover_closes").run(100).play("link_lost")
    assert down(rig).drone.landed == "sea" and 0.09 < rig.drone.charge < 0.15


def test_a_pad_that_comes_free_at_the_last_moment_is_taken(rig):
    on_leg(rig, Leg.RING).play("emergency_stop").until_state(State.LAST_RESORT)
    rig.dock.emergency_stop = False
    assert down(rig).drone.landed == "dock"


def test_a_drone_that_has_sunk_below_the_deck_goes_on_into_the_sea(rig):
    on_leg(rig, Leg.RING).play("emergency_stop").until(lambda: rig.drone.position[2] < 10)
    rig.dock.emergency_stop = False
    assert down(rig).drone.landed == "sea"


def test_a_restarted_pilot_knows_that_its_drone_is_waiting(rig):
    on_leg(rig, Leg.RING).play("cover_closes", for_s=300).run(120).kill().run(20).boot().run(20)
    assert rig.state is State.WAITING_CLEAR and landed(rig).reason.startswith("cover_not_open")


def test_a_silent_dock_lets_the_work_go_on_and_is_landed_on_only_at_the_last(rig):
    on_leg(rig, Leg.RING).play("dock_silent").run(15)
    assert (rig.state, rig.status.level) == (State.FLYING, Level.ERROR)
    flight = landed(rig)
    assert flight.outcome == "completed" and flight.battery_left < 0.17


def test_a_storm_ends_the_wait_for_a_silent_dock(rig):
    on_leg(rig, Leg.RING).play("dock_silent").until_state(State.WAITING_CLEAR)
    rig.gate.hear(rig.now, 16, 0)
    assert landed(rig).battery_left > 0.4


def test_lost_gnss_has_its_own_reason_and_the_drone_is_recalled_once_the_fix_is_back(rig):
    on_leg(rig, Leg.TRANSIT, 20).play("gnss_lost", for_s=20).run(10)
    assert (rig.status.level, rig.reason, rig.drone.mode) == (Level.ERROR, "gnss_lost", Mode.LAND)
    assert landed(rig).reason.startswith("gnss_lost") and len(rig.status.latched) == 1
    assert_latched(rig, "gnss_lost")


def test_a_descent_that_goes_on_after_the_fix_is_back_is_ended(rig):
    on_leg(rig, Leg.TRANSIT, 20).play("gnss_lost", for_s=10).run(8).drone.set_mode(Mode.LAND)
    assert landed(rig).outcome == "recalled"


def test_a_persons_hold_still_stands_after_a_gap_in_gnss(rig):
    on_leg(rig, Leg.TRANSIT, 20).play("operator_hold").run(15).play("gnss_lost", for_s=10)
    assert rig.run(60).drone.mode is Mode.HOLD


def test_a_battery_that_stops_reporting_is_a_recall(rig):
    state = on_leg(rig, Leg.RING).vehicle.state
    rig.vehicle.state = lambda: state()._replace(battery=float("nan"))
    assert landed(rig).reason == "energy_margin: the battery has stopped reporting"


def test_a_failed_sensor_in_flight_is_a_recall(rig):
    state = on_leg(rig, Leg.RING).vehicle.state
    rig.vehicle.state = lambda: state()._replace(healthy=False)
    assert landed(rig).reason.startswith("drone_unhealthy")


def test_a_sudden_drop_in_charge_is_a_recall_and_not_a_weak_battery(rig):
    on_leg(rig, Leg.TRANSIT, 30).play("battery_level", value=0.27).run(3)
    assert rig.context.flight.battery.drain_ratio < 1.05
    assert landed(rig).reason.startswith("energy_margin") and not rig.status.latched


def test_a_charge_that_may_not_reach_the_dock_is_an_error(rig):
    on_leg(rig, Leg.TRANSIT, 30).play("battery_level", value=0.18).run(3)
    assert (rig.status.level, rig.reason) == (Level.ERROR, "battery_critical")


def test_a_rising_wind_brings_the_drone_home_before_its_mean_shows_it(make_rig):
    site = site_with(farm_at([(0, 0), (2900, 0)]), config=config_with(gate=QUICK_GATE))
    rig = make_rig(site, wind=steady(1)).run(600)
    on_leg(rig, Leg.TRANSIT, 60).until(lambda: rig.drone.body.x > 1500).wind = steady(7)
    flight = landed(rig)
    assert flight.reason.startswith("energy_margin") and flight.battery_left >= 0.18


@pytest.mark.parametrize(("charge", "climbs"), [(0.4, True), (0.2, False)])
def test_a_drone_that_is_low_climbs_to_its_transit_height_only_if_it_can_afford_to(
    rig, charge, climbs
):
    put_in_hold(on_leg(rig, Leg.TRANSIT, 5), -75, 96, 4).play("battery_level", value=charge)
    assert landed(rig.run(4).recall()).battery_left > 0.12
    assert (tracks(rig)[0][:, 2].max() > 80) == climbs
