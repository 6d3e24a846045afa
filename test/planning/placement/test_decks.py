from dataclasses import replace

import pytest

import uav_inspection_planner as uav
from uav_inspection_planner.model.sortie import Leg, Waypoint
from uav_inspection_planner.model.turbine_model import generic_model
from uav_inspection_planner.planning.routing.router import dock_router

from ...blades import scan_config, scan_site
from ...farms import farm_at, grid
from ...sites import config_with

WIND = uav.Wind.from_bearing(8, 250)
LOW = farm_at(grid(2, 1), hub=87, rotor=120)


def verdict(site, sortie, rotors=None):
    return uav.check_mission(site, uav.build_mission(site, sortie), WIND, rotors=rotors)


def test_low_tips_are_refused_with_the_flag_and_a_deck_that_fits():
    with pytest.raises(uav.InfeasibleError, match=r"deck at 15.5 m or lower.*--park-for-launch"):
        uav.place(LOW, config_with())
    site = uav.place(LOW, config_with(dock={"deck_height_m": 15.5}))
    assert not site.docks[0].needs_parking


def test_a_dock_under_low_tips_flies_only_with_its_rotor_parked_clear():
    site = uav.place(LOW, config_with(), docks=["T0"], park_for_launch=True)
    clear, blade_down = {"T0": site.parking_pose("T0")}, {"T0": uav.RotorPose(90, 180)}
    assert site.needs_parking("T0") and dock_router(site, "T0").to_park(WIND) == clear
    [sortie] = uav.route(site, WIND, rotors=clear).sorties
    assert sortie.rotors == clear and verdict(site, sortie, clear).ok
    for rotors in ({}, blade_down, {"T0": replace(clear["T0"], pitch_deg=0)}):
        routes = uav.route(site, WIND, rotors=rotors)
        assert not routes.sorties and "yaw 270° and azimuth 0°" in routes.reasons["T1"]
        assert {fault.rule for fault in verdict(site, sortie, rotors).faults} == {"blades"}


def trip_past(site, name, offset, rotors=None):
    """The rules broken by flying in to a spot near a turbine, from 100 m south of it."""
    (x, y), z = site.farm.xy[site.farm.index[name]] + offset[:2], offset[2]
    stops = Waypoint(x, y - 100, z, Leg.START), Waypoint(x, y, z, Leg.TRANSIT, 1, speed=3)
    mission = uav.build_mission(site, uav.Sortie("T0", (), stops, WIND, 0))
    at = (*site.farm.frame.to_latlon(x, y - 100), z)
    found = uav.check_mission(site, mission, dock="T0", airborne_at=at, rotors=rotors).faults
    return {fault.rule for fault in found}


def test_a_pose_with_no_model_frees_only_the_lane():
    site = uav.place(LOW, config_with(), docks=["T0"], park_for_launch=True)
    rotors = dict.fromkeys(("T0", "T1"), site.parking_pose("T0"))
    assert all("blades" in trip_past(site, name, (45, 0, 87), rotors) for name in rotors)


def test_a_modelled_tower_has_a_wall_under_a_turning_rotor_too():
    assert "tower" in trip_past(scan_site(), "T1", (9, 0, 20))
    assert "tower" not in trip_past(scan_site(), "T1", (11, 0, 20))


def test_docks_go_on_turbines_that_need_no_parking_where_that_costs_no_dock():
    # The middle of each row is low, and so is the whole of the far row.
    rows = [(x, y, 87 if x == 700 or y else 95, 120) for y in (0, 20_000) for x in (0, 700, 1400)]
    site = uav.place(farm_at(rows), config_with(placement={"radio": "off"}), park_for_launch=True)
    assert [dock.needs_parking for dock in site.docks] == [False, True]


def test_each_turbine_may_have_its_own_deck():
    own = replace(LOW.turbines[1], deck_height_m=14, deck_bearing_deg=180)
    site = uav.place(uav.Farm((LOW.turbines[0], own)), config_with())
    lat, lon, height = site.home("T1")
    assert (height, lon) == pytest.approx((14, own.lon)) and lat < own.lat
    [sortie] = uav.route(site, WIND).sorties
    assert verdict(site, sortie).ok and uav.build_mission(site, sortie).items[0].alt == 4


def test_a_deck_too_near_the_sea_or_inside_the_tower_holds_no_dock():
    sunk = uav.Farm((replace(LOW.turbines[0], deck_height_m=5),))
    with pytest.raises(uav.InfeasibleError, match="min_height_m"):
        uav.place(sunk, config_with())
    stout = replace(generic_model(120.0), tower_diameter_m=(14.0, 14.0))
    with pytest.raises(uav.InfeasibleError, match="tower's wall"):
        uav.place(farm_at([(0, 0)]).with_models([stout]), config_with())


def test_a_scan_refuses_a_turbine_with_no_model_by_name():
    farm = farm_at([(0, 0, 90, 126), (900, 0, 110, 150)]).with_models([generic_model(126.0)])
    with pytest.raises(uav.InputError, match=r"no turbine model for T1 \(150 m\)"):
        uav.place(farm, scan_config())


def test_at_the_edge_of_range_every_pass_fits_whatever_the_pose():
    reaches, misses = 1000, 6000
    while misses - reaches > 40:
        metres = (reaches + misses) / 2
        single = len(scan_site(points=((0, 0), (metres, 0))).docks) == 1 if metres < 5000 else False
        reaches, misses = (metres, misses) if single else (reaches, metres)
    site = scan_site(points=((0, 0), (reaches, 0)))
    for yaw, azimuth in ((0, 0), (90, 30), (270, 60), (180, 90)):
        for bearing in (0, 90, 270):
            wind, rotors = uav.Wind.from_bearing(8, bearing), {"T1": uav.RotorPose(yaw, azimuth)}
            assert not uav.route(site, wind, turbines=["T1"], rotors=rotors).waiting
