from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from uav_inspection_planner import Farm, RotorPose, Wind, build_mission, check_mission, route
from uav_inspection_planner.model.items import Command
from uav_inspection_planner.model.sortie import Leg, Waypoint, item_count
from uav_inspection_planner.planning.routing.router import dock_router

from ...blades import REFERENCES, TrueTurbine, along_path, reference, scan_config, scan_site
from ...sites import reallocated

WIND = Wind.from_bearing(7, 250)
ROTORS = {"T0": RotorPose(250, 20), "T1": RotorPose(130, 58)}


@cache
def planned():
    return route(scan_site(), WIND, rotors=ROTORS)


def photos(routes, turbine):
    return [p for sortie in routes.sorties for p in sortie.waypoints if p.photo == turbine]


def faults(site, sortie, **options):
    options.setdefault("rotors", sortie.rotors)
    return check_mission(site, build_mission(site, sortie), sortie.wind, **options).faults


@pytest.mark.parametrize(("name", "azimuth"), [*zip(REFERENCES, (60, 195, 48, 0, 88), strict=True)])
def test_a_scan_sees_95_percent_and_keeps_clear_by_another_geometry(shared, name, azimuth):
    site, pose = scan_site(reference(shared, name)), RotorPose(azimuth * 3, azimuth)
    routes = route(site, WIND, turbines=["T1"], rotors={"T0": site.parking_pose("T0"), "T1": pose})
    truth = TrueTurbine(site, "T1")
    share = truth.coverage(photos(routes, "T1"), pose)
    assert share >= 0.95 and routes.coverage["T1"].share == pytest.approx(share, abs=0.01)
    path = np.concatenate([along_path(sortie.waypoints, 1) for sortie in routes.sorties])
    assert truth.clearance(path, pose) >= 7.5
    assert not any(faults(site, sortie) for sortie in routes.sorties)


def test_each_pass_is_flown_once_and_whole_within_the_battery():
    site, sorties = scan_site(), planned().sorties
    flown = [task for sortie in sorties for task in sortie.tasks]
    assert sorted(flown) == sorted([*site.tasks("T0"), *site.tasks("T1")])
    for sortie in sorties:
        assert sortie.worst_wh <= site.config.usable_wh and not faults(site, sortie)
        assert sortie.rotors == {name: ROTORS[name] for name in sortie.turbines}
        assert len(build_mission(site, sortie).items) == item_count(sortie.waypoints)


@pytest.mark.parametrize("method", ["optimal", "paper"])
def test_a_small_mission_size_splits_between_passes(method):
    site = replace(scan_site(), config=scan_config(vehicle={"max_mission_items": 120}))
    sorties = route(site, WIND, rotors=ROTORS, method=method).sorties
    assert len(sorties) > 5 and sum(len(sortie.tasks) for sortie in sorties) == 24
    assert max(item_count(sortie.waypoints) for sortie in sorties) <= 120


def test_finished_passes_stay_finished_in_another_pose():
    site, left = scan_site(), scan_site().tasks("T1")[5:]
    tasks = [*site.tasks("T0"), *left]
    routes = route(site, WIND, tasks=tasks, rotors={**ROTORS, "T1": RotorPose(10, 20)})
    assert sorted(task for sortie in routes.sorties for task in sortie.tasks) == sorted(tasks)
    assert routes.sorties[0].turbines[0] == "T1" and routes.coverage["T1"].share < 0.75


@pytest.mark.parametrize("rotors", [{}, {"T1": RotorPose(130, 58, pitch_deg=40)}])
def test_a_rotor_that_may_turn_is_not_scanned_and_its_scan_fails_the_check(rotors):
    routes = route(scan_site(), WIND, rotors=rotors)
    assert not routes.sorties and "parked" in routes.reasons["T1"]
    sortie = next(sortie for sortie in planned().sorties if "T1" in sortie.turbines)
    found = faults(scan_site(), sortie, rotors={"T0": ROTORS["T0"], **rotors})
    assert {(fault.rule, fault.turbine) for fault in found} >= {("blades", "T1")}


@pytest.mark.parametrize("pose", [RotorPose(138, 58), RotorPose(130, 66), RotorPose(130, 58, 6)])
def test_the_check_fails_a_scan_for_another_pose_or_a_larger_error(pose):
    found = [
        f for s in planned().sorties for f in faults(scan_site(), s, rotors={**ROTORS, "T1": pose})
    ]
    assert {fault.turbine for fault in found} == {"T1"}


def test_the_check_knows_the_nacelle_and_the_towers_wall():
    site, sortie = scan_site(), route(scan_site(), WIND, rotors=ROTORS, turbines=["T1"]).sorties[0]
    rotor, start = site.parked("T1", ROTORS["T1"]), sortie.waypoints[0]
    for spot, too_near in (((9, 0, 50), 1), ((11, 0, 50), 0), ((18, 0, 95), 1), ((20, 0, 95), 0)):
        outside, inside = rotor.to_farm([(90, 0, spot[2]), spot]).tolist()
        stops = [Waypoint(*point, Leg.TRANSFER, 1, speed=3) for point in (inside, outside)]
        trip = replace(sortie, waypoints=(start, *stops))
        at = (*site.farm.frame.to_latlon(*outside[:2]), outside[2])
        assert ("tower" in {f.rule for f in faults(site, trip, airborne_at=at)}) == too_near


def test_a_larger_error_widens_the_stand_off_and_reports_the_resolution():
    site, pose = scan_site(), RotorPose(130, 58, 5)
    routes = route(site, WIND, rotors={"T1": pose})
    seen = routes.coverage["T1"]
    assert seen.share < 0.9 and seen.resolution_mm > 2 and seen.unseen
    truth = TrueTurbine(site, "T1")
    assert truth.coverage(photos(routes, "T1"), pose, seen.resolution_mm) >= 0.94
    assert truth.clearance(along_path(routes.sorties[0].waypoints, 1), pose) >= 7.5


def test_passes_that_a_pose_spoils_are_named():
    high = replace(scan_site(), config=scan_config(airspace={"min_height_m": 19}))
    low = replace(high, survey=replace(high.survey, farm=lowered(high.farm)))
    routes = route(low, WIND, rotors={"T1": RotorPose(0, 180)})
    assert "blade1-leading" in routes.coverage["T1"].partial
    assert min(point.z for point in photos(routes, "T1")) >= 21.5
    floor = scan_config(
        airspace={"min_height_m": 70, "transit_min_m": 80}, dock={"deck_height_m": 70}
    )
    routes = dock_router(replace(low, config=floor), "T0").route(
        WIND, rotors={"T1": RotorPose(0, 180)}
    )
    flown = {task.name for sortie in routes.sorties for task in sortie.tasks}
    blocked = set(routes.coverage["T1"].blocked)
    assert "blade1-suction" in blocked and len(blocked ^ flown) == 12


def test_a_scan_stays_inside_its_ring_however_large_the_error():
    site = reallocated(scan_site(), ring_m=(93.0, 78.0))
    routes = route(site, WIND, rotors={"T1": RotorPose(90, 90, 25)})
    inside = [p[:2] for sortie in routes.sorties for p in sortie.waypoints if p.leg.sloping]
    assert np.hypot(*(inside - site.farm.xy[1]).T).max() <= 78.001


def lowered(farm):
    return Farm((farm.turbines[0], replace(farm.turbines[1], hub_height_m=75)), farm.models)


def test_photos_are_taken_on_the_move_with_the_camera_aimed():
    site, sortie = scan_site(), planned().sorties[0]
    shots, heading, pitch = [], None, None
    for item in build_mission(site, sortie).items:
        if item.command == Command.DO_GIMBAL_MANAGER_PITCHYAW:
            pitch = item.params[0]
        elif item.command == Command.WAYPOINT:
            heading = item.params[3]
        elif item.command == Command.IMAGE_START_CAPTURE:
            shots.append((heading, pitch))
    wanted = [point for point in sortie.waypoints if point.photo]
    assert shots == [(point.heading_deg, point.pitch_deg) for point in wanted]
    assert sum(point.hold_s == 0 for point in wanted) > 0.7 * len(wanted)


@pytest.mark.parametrize("interval_s", [1.5, 4])
def test_photos_come_no_faster_than_the_camera_takes_them(interval_s):
    site = replace(scan_site(), config=scan_config(camera={"interval_s": interval_s}))
    for sortie in route(site, WIND, rotors={"T1": ROTORS["T1"]}).sorties:
        assert np.diff([p.time_s for p in sortie.waypoints if p.photo]).min() >= interval_s


def test_the_router_foretells_what_the_next_sortie_needs_parked():
    site, router = scan_site(), dock_router(scan_site(), "T0")
    asked = router.to_park(WIND)
    assert asked and router.route(WIND, rotors=asked).sorties[0].rotors == asked
    assert router.reachable(WIND, tasks=site.tasks("T1")[:1])
    assert not router.reachable(WIND, usable_wh=5) and not router.to_park(WIND, usable_wh=5)
    timid = replace(site, config=scan_config(wind={"max_gust_m_s": 6.9}))
    assert not dock_router(timid, "T0").reachable(WIND)


def points_on(sortie, count):
    rng = np.random.default_rng(0)
    sloping = [k for k, point in enumerate(sortie.waypoints) if point.leg.sloping]
    for k in [2, *rng.choice(sloping, count)]:
        start, end = sortie.waypoints[k - 1 : k + 1]
        here = np.array(start[:3]) + rng.random() * np.subtract(end[:3], start[:3])
        yield [Waypoint(*here.tolist(), Leg.START), Waypoint(*end[:4], 0.2)][: rng.integers(1, 3)]


@pytest.mark.parametrize("moving", [False, True])
def test_there_is_a_safe_way_home_from_anywhere_on_a_scan(moving):
    site, router, paths = scan_site(), dock_router(scan_site(), "T0"), []
    for sortie in planned().sorties:
        for here in points_on(sortie, 12):
            started = sortie.turbines * moving
            home = router.way_home(here, WIND, rotors=sortie.rotors, moving=started)
            at = (*site.farm.frame.to_latlon(*here[0][:2]), here[0].z)
            assert not faults(site, home, airborne_at=at, from_hold=len(here) == 1)
            paths.append(along_path(home.waypoints, 1))
    for name, pose in ROTORS.items():
        assert TrueTurbine(site, name).clearance(np.concatenate(paths), pose) >= 7.5


def test_when_the_rotor_moves_the_drone_leaves_the_disc_and_then_needs_no_pose():
    site, router = scan_site(), dock_router(scan_site(), "T0")
    rotor = site.parked("T1", ROTORS["T1"])
    for photo in photos(planned(), "T1")[::7]:
        home = router.way_home(
            [Waypoint(*photo[:3], Leg.START)], WIND, rotors=ROTORS, moving=["T1"]
        )
        before, after = (rotor.behind_disc_m(point[:3]) for point in home.waypoints[:2])
        assert abs(after) > 20 and (before * after > 0 or abs(before) < 2)
        out = home.waypoints[1]
        at = (*site.farm.frame.to_latlon(out.x, out.y), out.z)
        rest = faults(site, replace(home, waypoints=home.waypoints[1:]), airborne_at=at, rotors={})
        assert not rest


def test_a_drone_blown_toward_a_blade_is_let_home():
    site, photo = scan_site(), photos(planned(), "T1")[5]
    skin = site.parked("T1", ROTORS["T1"]).skin().points
    nearest = skin[np.linalg.norm(skin - photo[:3], axis=1).argmin()]
    x, y, z = ((nearest + photo[:3]) / 2).tolist()
    home = dock_router(site, "T0").way_home([Waypoint(x, y, z, Leg.START)], WIND, rotors=ROTORS)
    assert not faults(site, home, airborne_at=(*site.farm.frame.to_latlon(x, y), z))
