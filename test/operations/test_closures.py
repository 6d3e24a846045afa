import pytest
import shapely

from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.fleet.peers import Peers
from uav_inspection_planner.operations.states.machine import State

from ..farms import farm_at, grid
from ..rig import Rig
from ..sites import QUICK_GATE, config_with, site_with
from .flights import close, closed, down, landed, on_leg, order, tracks


def distance(rig, area):
    return min(shapely.linestrings([p[:2] for p in track]).distance(area) for track in tracks(rig))


def test_a_sortie_goes_round_a_closed_area(rig):
    area = close(rig, 600, 70, 20)
    assert all(rig.start().finish().status.work.values())
    assert landed(rig).outcome == "completed" and 5 < distance(rig, area) < 30


def test_a_closed_turbine_waits_through_a_restart_until_it_is_opened(rig):
    area = close(rig, 1200, 20, 100)
    rig.start().until(lambda: rig.reason == "area_closed").kill().boot().run(300)
    assert rig.reason == "area_closed" and rig.status.work == {"T0": True, "T1": False}
    assert len(rig.true_flights) == 1 and distance(rig, area) > 900

    order(rig, "open_area", name="vessel")
    assert not closed(rig.kill().boot()) and all(rig.finish().status.work.values())
    recorded = [entry[1:] for entry in rig.journal.orders() if "area" in entry[1]]
    assert recorded == [("close_area vessel", "a test"), ("open_area vessel", "a test")]


@pytest.mark.parametrize("place", [(50, 10), (600, 300)], ids=["the lane", "the territory"])
def test_nothing_flies_through_an_area_that_leaves_no_way_round_until_it_lapses(rig, place):
    close(rig, *place, for_s=900)
    assert not rig.start().run(880).status.work["T1"] and rig.reason == "area_closed"
    assert len(rig.true_flights) == (place[0] == 600)
    assert all(rig.finish().status.work.values())


def test_a_drone_whose_path_is_closed_is_recalled(rig):
    area = close(on_leg(rig, Leg.TRANSIT, 5), 900, 300)
    flight = landed(rig)
    assert (flight.outcome, flight.reason) == ("recalled", "area_closed: the path meets vessel")
    assert distance(rig, area) > 5


def test_a_closure_off_the_path_leaves_the_flight_alone(rig):
    close(on_leg(rig, Leg.TRANSIT, 5), 600, 50, 300)
    assert landed(rig).outcome == "completed" and len(rig.journal.missions(1)) == 1


@pytest.mark.parametrize("radius_m", [70, 200])
def test_a_drone_on_its_way_home_is_sent_round(rig, radius_m):
    on_leg(rig, Leg.TRANSIT, 5).until(lambda: rig.context.flight.progress.leg[0].photo == "T1")
    rig.recall().until_state(State.RETURNING)
    flown = len(rig.true_flights[0].positions)
    area = close(rig, 500, radius_m)
    landed(rig)
    del rig.true_flights[0].positions[:flown]
    assert distance(rig, area) > 5


@pytest.mark.parametrize("place", [(0, 200, 0), (500, 450, 0)], ids=["the dock", "the drone"])
def test_a_drone_still_comes_home_when_the_area_holds_it_or_its_dock(rig, place):
    close(on_leg(rig, Leg.TRANSIT, 30), *place)
    assert landed(rig).outcome == "recalled" and ("off_route", "warn") in rig.alarms
    assert len(rig.journal.missions(1)) == 2


def test_a_way_round_that_would_empty_the_battery_is_not_taken(rig):
    on_leg(rig, Leg.TRANSIT, 45)
    x, y = rig.site.farm.xy[0]
    strip = [(x + 250, y - 9000), (x + 270, y - 9000), (x + 270, y + 9000), (x + 250, y + 9000)]
    lat, lon = zip(*(rig.site.farm.frame.to_latlon(*corner) for corner in strip), strict=True)
    order(rig, "close_area", name="cable", lat=lat, lon=lon)
    assert landed(rig).battery_left > 0.5
    assert any("avoids cable" in alarm.detail for alarm in rig.journal.alarms())


def test_a_closure_after_the_upload_calls_the_launch_off(rig):
    find = rig.vehicle.find_mission
    rig.vehicle.find_mission = lambda missions: close(rig, 1200, 200) and find(missions)
    assert not rig.start().run(70).true_flights and ("area_closed", "warn") in rig.alarms
    assert not rig.journal.flights()


def test_a_scan_is_broken_off_and_waits_when_its_turbine_is_closed(tmp_path):
    farm = farm_at(grid(2, 1, 700)).with_models([], generic=True)
    site = site_with(farm, config=config_with(gate=QUICK_GATE, inspection={"pattern": "blades"}))
    rig = Rig(site, tmp_path, simulation_only=True)
    order(rig, "new_campaign", turbines=["T1"])
    close(on_leg(rig, Leg.SCAN, 5), 700, 150)
    assert down(rig).true_flights[0].landed == "dock"
    assert rig.run(400).reason == "area_closed" and len(rig.true_flights) == 1
    assert rig.journal.flights()[0].outcome == "recalled" and not rig.status.parked


def test_a_pilot_that_missed_an_order_gets_it_from_another(rig, pair, tmp_path):
    def meet():
        for one, other in ((rig, late), (late, rig)):
            one.equipment.peers.board.merge(other.equipment.peers.board.closures.values())
        return closed(rig.run(1)), closed(late.run(1).kill().boot())

    late = Rig(pair, tmp_path / "other")
    close(rig, 600, 50)
    assert meet() == (["vessel"], ["vessel"])
    rig.computer.clock_step_s = -500
    order(rig, "open_area", name="vessel")
    assert meet() == ([], [])
    close(late, 600, 50, age_s=60.0)
    assert meet() == ([], [])


def test_the_pilots_of_one_process_share_a_closure_and_its_paths(pair, tmp_path):
    peers = Peers()
    one, other = (Rig(pair, tmp_path / name, peers=peers) for name in "ab")
    close(one, 600, 50)
    assert other.run(1).equipment.site is one.equipment.site is not pair


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("close_area", {"name": "a", "lat": -3.5, "lon": 54, "radius_m": 9}, "swapped"),
        ("close_area", {"name": "a", "lat": 54, "lon": -3.5}, "three corners"),
        ("close_area", {"name": "a", "lat": [54, 54], "lon": [-3.5]}, "as long as"),
        ("close_area", {"name": "a", "lat": "54", "lon": -3.5}, "lat must be a number"),
        ("close_area", {"name": "a", "lat": 54, "lon": -3.5, "radius_m": 9, "for_s": 0}, "for_s"),
        ("close_area", {"name": "", "lat": 54, "lon": -3.5, "radius_m": 9}, "name"),
        ("open_area", {"name": "a"}, "no area 'a'"),
        ("confirm_landed", {"dock": "T0"}, "no earlier site"),
        ("land", {}, "no order 'land'"),
    ],
)
def test_a_bad_order_is_refused_and_does_nothing(rig, name, arguments, words):
    with pytest.raises(InputError, match=words):
        order(rig, name, **arguments)
    assert not closed(rig.run(1)) and not rig.journal.orders()


def test_a_queued_turbine_is_flown_again_and_the_first_flight_keeps_its_record(rig):
    order(rig.start().finish(), "queue", turbines=["T1"])
    assert rig.kill().boot().status.work == {"T0": True, "T1": False}
    assert [set(f.turbines) for f in rig.finish().journal.flights()] == [{"T0", "T1"}, {"T1"}]


def test_a_return_from_a_ground_station_is_taken_back_from_a_closed_area(rig):
    area = close(on_leg(rig, Leg.TRANSIT, 5).play("operator_return").run(3), 800, 150)
    assert down(rig).drone.landed == "dock" and distance(rig, area) > 5


def test_a_return_from_a_ground_station_is_taken_back_from_a_crew(rig):
    on_leg(rig, Leg.TRANSIT, 5).play("operator_return").run(3).play("crew_present", turbine="T1")
    assert tracks(down(rig))[0][:, 0].max() < rig.site.farm.xy[1][0] - 500


def test_a_drone_neither_waits_nor_ditches_in_a_closed_area(rig):
    on_leg(rig, Leg.RING, 5).play("emergency_stop").run(100)
    east, north = tracks(rig)[0][-1][:2] - rig.site.farm.xy[0]
    area, entered = (
        close(rig, float(east), 25, float(north)),
        len(rig.run(60).true_flights[0].positions),
    )
    assert down(rig).drone.landed == "sea"
    assert area.distance(shapely.LineString(tracks(rig)[0][entered:, :2])) > 5
