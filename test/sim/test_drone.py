import math

import numpy as np
import pytest
from scipy.spatial import KDTree

import uav_inspection_planner as uav
from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.link.camera_parameters import FITTED
from uav_inspection_planner.model.items import Fence, FencePolygon
from uav_inspection_planner.model.pose import RotorPose
from uav_inspection_planner.model.power import power_w
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.ports.vehicle import Mode, VehicleRefusedError
from uav_inspection_planner.sim.drone import SimulatedDrone

from ..blades import scan_site
from .flights import (
    DATA,
    FRAME,
    HOME,
    LOOK_AHEAD,
    PHOTO,
    land,
    local,
    look_at,
    out_and_back,
    reference_sortie,
    speed,
    takeoff,
    waypoint,
)


def launched(items, wind=lambda _: Wind(), config=None, home=HOME, **parameters):
    drone = SimulatedDrone(home, config or load_config(), 1, wind, FITTED)
    drone.advance(0.0)
    for name, value in ({"MPC_XY_VEL_MAX": 20.0} | parameters).items():
        drone.set_parameter(name, value)
    drone.store_mission(items)
    drone.arm()
    drone.set_mode(Mode.MISSION)
    return drone


def fly(drone, until=lambda _: False):
    """East, north, up, ground speed and airspeed, until it disarms."""
    rows = []
    while drone.armed and not until(drone):
        assert drone.time_s < 3000
        drone.advance(drone.time_s + 0.1)
        rows.append((*local(*drone.position), drone.ground_speed, drone.airspeed))
    return np.array(rows)


def test_it_flies_the_reference_sortie_as_px4_did():
    drone = launched(reference_sortie())
    flown = fly(drone)
    px4 = np.loadtxt(DATA / "sortie_track.csv", delimiter=",", skiprows=1)[:, [2, 1, 3]]
    assert drone.time_s == pytest.approx(371, rel=0.03)
    assert KDTree(flown[:, :3]).query(px4)[0].max() < 2.5
    assert drone.on_deck and [photo.item for photo in drone.photos] == list(range(10, 25, 2))
    for photo in drone.photos:
        assert math.dist(local(*photo[1:4]), (82.3, 800.8, 65.5)) == pytest.approx(90, abs=1)


def test_it_flies_the_scan_lines_as_px4_did():
    drone = launched(reference_sortie("scan_lines"), home=(54.0, -3.5, 20.0))
    fly(drone)
    time_s, item = np.loadtxt(
        DATA / "scan_lines_track.csv", delimiter=",", skiprows=1, usecols=(0, 8)
    ).T
    assert drone.time_s == pytest.approx(time_s[-1], rel=0.05) and len(drone.photos) == 45
    lines_s = time_s[item >= 99][0] - time_s[item >= 7][0]
    assert drone.photos[-1].time_s - drone.photos[0].time_s == pytest.approx(lines_s, rel=0.05)


@pytest.mark.parametrize("run_m, px4_s", [(0.3, 0.14), (1.3, 1.38), (1.8, 1.15)])
def test_it_brakes_at_each_photo_of_a_steep_climb_unless_that_is_all_but_upright(run_m, px4_s):
    rise_m = math.sqrt(5.8**2 - run_m**2)
    line = [item for k in range(7) for item in (waypoint(k * run_m, 0, 4 + k * rise_m), PHOTO)]
    drone = launched([takeoff(), speed(1.5), *line, land()])
    fly(drone, lambda drone: len(drone.photos) == 6)
    step_s = (drone.photos[5].time_s - drone.photos[1].time_s) / 4
    assert step_s - rise_m / 3 == pytest.approx(px4_s, abs=0.3)


@pytest.mark.parametrize("yaw, azimuth", [(250, 20), (30, 90), (270, 0)])
def test_it_flies_a_planned_scan_in_its_time_and_points_as_planned(yaw, azimuth):
    site = scan_site(points=((0, 0),))
    (sortie,) = uav.route(site, Wind(), rotors={"T0": RotorPose(yaw, azimuth)}).sorties
    drone = launched(uav.build_mission(site, sortie).items, home=site.home("T0"))
    fly(drone)
    planned = [point for point in sortie.waypoints if point.photo]
    for photo, point in zip(drone.photos, planned, strict=True):
        assert abs((photo.heading_deg - point.heading_deg + 180) % 360 - 180) <= 12
        assert photo.pitch_deg == pytest.approx(point.pitch_deg)
    assert drone.time_s == pytest.approx(sortie.duration_s, rel=0.05)


def test_a_region_of_interest_turns_the_nose_and_the_gimbal_until_it_is_cleared():
    north = waypoint(0, 0, 4, hold=1)._replace(params=(1, 0, 0, 0.0))
    drone = launched(
        [takeoff(), look_at(30, 0, 34), north, PHOTO, LOOK_AHEAD, north, PHOTO, land()]
    )
    fly(drone)
    angles = [angle for photo in drone.photos for angle in (photo.heading_deg, photo.pitch_deg)]
    assert angles == pytest.approx([90, 45, 0, 0], abs=1)


def test_it_never_reads_the_planners_timings():
    keys = "acceleration_m_s2", "climb_stop_s", "descent_stop_s", "takeoff_s", "landing_s"
    other = load_config().override({"vehicle": dict.fromkeys(keys, 0.5)})
    assert np.array_equal(
        fly(launched(out_and_back(50))), fly(launched(out_and_back(50), config=other))
    )


def test_the_flight_is_the_same_however_time_is_handed_to_it():
    at_once, by_bits = launched(reference_sortie()), launched(reference_sortie())
    at_once.advance(200)
    for time_s in np.linspace(0, 200, 777):
        by_bits.advance(time_s)
    assert (at_once.position, at_once.charge) == (by_bits.position, by_bits.charge)


def test_a_wide_acceptance_radius_cuts_a_corner_at_speed():
    items = [takeoff(), speed(16), waypoint(400, 0, 4), waypoint(400, 400, 4), land()]
    slowest = {}
    for radius in 2.0, 25.0:
        flown = fly(launched(items, NAV_ACC_RAD=radius))
        slowest[radius] = flown[np.hypot(flown[:, 0] - 400, flown[:, 1]) < 40, 3].min()
    assert slowest[2.0] < 2.5 and slowest[25.0] > 5


@pytest.mark.parametrize("wind, out, back", [(Wind(-8, 0), 8, 16), (Wind(0, 8), 13.86, 13.86)])
def test_wind_slows_it_to_what_its_airspeed_allows(wind, out, back):
    flown = fly(launched(out_and_back(600, 16), lambda _: wind))
    turn = flown[:, 0].argmax()
    assert flown[:turn, 3].max() == pytest.approx(out, abs=0.3)
    assert flown[turn:, 3].max() == pytest.approx(back, abs=0.3)
    assert flown[:, 4].max() < 16.001 and abs(flown[:, 1]).max() < 0.5


def test_a_gust_pushes_it_off_track_a_little():
    drone = launched(out_and_back(400), lambda time_s: Wind(0, 7 if 20 < time_s < 30 else 0))
    assert 0.3 < abs(fly(drone)[:, 1]).max() < 1.5 and drone.on_deck


def test_a_wind_above_its_airspeed_carries_it_off_until_it_drops():
    drone = launched(out_and_back(400), lambda time_s: Wind(0, 20 if 20 < time_s < 50 else 0))
    assert fly(drone)[:, 1].max() > 4 * 29 and drone.on_deck


@pytest.mark.parametrize("health", [1.0, 0.5])
def test_the_battery_drains_by_the_power_model_at_true_airspeed(health):
    drone = launched(out_and_back(5000, 8), lambda _: Wind(-4, 0))
    drone.battery_health = health
    drone.advance(30)
    before = drone.charge
    drone.advance(130)
    wh = power_w(drone.airspeed, load_config().power) * 100 / 3600
    assert drone.airspeed == pytest.approx(12, abs=0.2)
    assert before - drone.charge == pytest.approx(wh / (71 * health), rel=0.01)


def test_a_low_battery_warns_then_returns_then_lands_in_the_sea():
    drone = launched(out_and_back(5000))
    drone.advance(200)
    drone.charge = 0.16
    fly(drone, lambda drone: drone.warnings)
    assert (drone.mode, round(drone.charge, 2)) == (Mode.MISSION, 0.15)
    for mode, charge in (Mode.HOLD, 0.07), (Mode.RETURN, 0.065), (Mode.LAND, 0.05):
        fly(drone, lambda drone, mode=mode: drone.mode is mode)
        assert drone.charge == pytest.approx(charge, abs=0.002)
    fly(drone)
    assert drone.position[2] == 0 and not drone.on_deck


def test_with_no_battery_failsafe_it_flies_until_it_falls():
    drone = launched(out_and_back(5000), COM_LOW_BAT_ACT=0)
    drone.charge = 0.1
    fly(drone, lambda drone: drone.mode is not Mode.MISSION)
    assert (drone.charge, drone.armed, drone.position[2]) == (0, False, 0)
    with pytest.raises(VehicleRefusedError, match="battery"):
        drone.arm()


@pytest.mark.parametrize("action, mode", [(0, Mode.MISSION), (1, Mode.HOLD), (2, Mode.RETURN)])
def test_link_loss_does_what_its_parameter_says(action, mode):
    drone = launched(out_and_back(900), NAV_DLL_ACT=action)
    drone.advance(30)
    drone.link_up = False
    drone.advance(39)
    assert drone.mode is Mode.MISSION
    drone.advance(50)
    assert drone.mode is mode


@pytest.mark.parametrize("action, mode", [(1, Mode.MISSION), (2, Mode.HOLD), (5, Mode.LAND)])
def test_a_leg_through_a_fence_polygon_does_what_its_parameter_says(action, mode):
    drone = launched(out_and_back(900), GF_ACTION=action)
    corners = [FRAME.to_latlon(*xy) for xy in [(200, -50), (300, -50), (300, 50), (200, 50)]]
    drone.store_fence(Fence((FencePolygon(False, tuple(corners)),)))
    assert fly(drone, lambda drone: drone.warnings)[-1, 0] == pytest.approx(201, abs=3)
    drone.advance(drone.time_s + 7)
    assert drone.mode is mode


def test_it_flies_across_the_date_line():
    drone = SimulatedDrone((-40.0, 179.9995, 18.0), load_config())
    drone.advance(0.0)
    places = [(takeoff(), 179.9995), (waypoint(0, 0, 4), -179.9995), (land(), 179.9995)]
    drone.store_mission([item._replace(lat=-40.0, lon=lon) for item, lon in places])
    drone.arm()
    drone.set_mode(Mode.MISSION)
    drone.advance(90)
    assert drone.on_deck and drone.navigator.finished and not drone.armed
