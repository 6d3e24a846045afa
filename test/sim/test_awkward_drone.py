"""The embedded drone is as awkward as PX4 was measured to be."""

import math

import pytest

from uav_inspection_planner.operations.ports.dock import DockCommand
from uav_inspection_planner.operations.ports.vehicle import Mode, VehicleRefusedError
from uav_inspection_planner.sim.dock import SimulatedDock

from .flights import land, out_and_back, speed, takeoff, waypoint
from .test_drone import fly, launched


def wait(drone, seconds, dock=None):
    for _ in range(round(seconds * 2)):
        drone.advance(drone.time_s + 0.5)
        if dock is not None:
            dock.status()


@pytest.fixture
def flown():
    drone = launched(out_and_back(20))
    fly(drone)
    return drone


def test_a_battery_swap_reboots_it_and_it_has_no_fix_until_the_cover_opens(flown):
    flown.charge = 0.5
    dock = SimulatedDock(flown, lambda: flown.time_s, 60, False)
    wait(flown, 30, dock)
    dock.command(DockCommand.SWAP_BATTERY)
    wait(flown, 30, dock)
    assert not flown.running
    wait(flown, 300, dock)
    assert flown.running and flown.boots == 2 and not flown.gnss.located
    with pytest.raises(VehicleRefusedError):
        flown.arm()
    dock.command(DockCommand.OPEN)
    wait(flown, 90, dock)
    assert flown.gnss.located


def test_left_in_position_mode_with_no_sticks_it_will_not_arm(flown):
    flown.sticks = True
    flown.set_mode(Mode.POSITION)
    flown.sticks = False
    with pytest.raises(VehicleRefusedError):
        flown.arm()
    flown.set_mode(Mode.HOLD)
    flown.arm()
    assert flown.armed


def test_without_gnss_it_starts_down_after_five_seconds_and_goes_on_when_the_fix_is_back():
    drone = launched(out_and_back(600, up=80))
    fly(drone, lambda d: d.body.x > 100)
    drone.gnss_jammed = True
    wait(drone, 4)
    assert drone.mode is Mode.MISSION
    wait(drone, 10)
    assert drone.mode is Mode.LAND and drone.body.z < 78
    drone.gnss_jammed = False
    fly(drone)
    assert drone.landed == "dock"


def test_a_mission_with_no_takeoff_is_stored_but_not_flown_if_one_is_required():
    drone = launched(out_and_back(600, up=20), MIS_TKO_LAND_REQ=3)
    fly(drone, lambda d: d.body.x > 100)
    drone.store_mission([waypoint(0, 0, 20), land()])
    wait(drone, 120)
    assert drone.mission_refused and drone.in_air and drone.body.x > 50


def test_a_return_from_hold_joins_the_mission_at_the_nearest_waypoint():
    loop = [waypoint(x, y, 20, hold=0.2) for x, y in [(0, 0), (300, 0), (300, 300), (40, 30)]]
    items = [takeoff(20), speed(8), *loop, waypoint(0, 200, 20, 0.2), waypoint(5, 0, 20), land()]
    drone = launched(items, RTL_TYPE=2)
    fly(drone, lambda d: d.body.x > 40)
    drone.set_mode(Mode.HOLD)
    wait(drone, 10)
    drone.set_mode(Mode.RETURN)
    track = fly(drone)
    assert track[:, 0].max() < 100 and track[:, 1].max() > 190
    assert math.hypot(*track[-1, :2]) < 1
