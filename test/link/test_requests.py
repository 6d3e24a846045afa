"""Requests to a drone on its dock. Each runs on the embedded drone and on PX4."""

import math

import pytest

from uav_inspection_planner.link.readback import same_fence, same_mission
from uav_inspection_planner.model.items import Fence, FencePolygon, MissionItem
from uav_inspection_planner.operations.ports.vehicle import Mode, VehicleError, VehicleRefusedError
from uav_inspection_planner.sim.parameters import DEFAULTS

from ..sim.flights import (
    FRAME,
    HOME,
    circle,
    land,
    look_at,
    out_and_back,
    reference_sortie,
    takeoff,
    waypoint,
)
from .rigs import place

SQUARE = tuple(FRAME.to_latlon(*xy) for xy in [(-900, -900), (900, -900), (900, 900), (-900, 900)])
FENCE = Fence((FencePolygon(True, SQUARE),), (circle(-300, 0, 50.3), circle(0, -300, 20)))
LONG = [takeoff(), *(waypoint(east, 0, 10.1) for east in range(148)), land()]


def test_a_drone_on_its_dock_says_so(rig):
    state = rig.vehicle.state()
    assert (state.system_id, state.id_shared) == (rig.far_end.system_id, False)
    assert not (state.armed or state.in_air or state.mission_finished)
    assert (state.battery, state.mission_count) == (1.0, 0)
    assert math.hypot(*place(state)) < 1.5
    assert state.home_height_m == pytest.approx(HOME[2], abs=1.5)


def test_parameters_have_the_types_and_defaults_of_px4(rig):
    changed = {"MPC_XY_VEL_MAX", "RTL_TYPE", "COM_DL_LOSS_T", "SIM_BAT_DRAIN", "SIM_BAT_MIN_PCT"}
    for name in sorted(DEFAULTS.keys() - changed):
        assert rig.vehicle.get_parameter(name) == pytest.approx(DEFAULTS[name]), name
        rig.vehicle.set_parameter(name, DEFAULTS[name])


def test_a_parameter_reads_back_as_set(rig):
    for name, value in [("NAV_ACC_RAD", 3.5), ("COM_FLT_TIME_MAX", 900), ("COM_FLT_TIME_MAX", -1)]:
        rig.vehicle.set_parameter(name, value)
        assert rig.vehicle.get_parameter(name) == value


def test_an_unknown_parameter_or_a_wrong_type_is_an_error(rig):
    with pytest.raises(VehicleError, match="NO_SUCH_NAME"):
        rig.vehicle.get_parameter("NO_SUCH_NAME")
    with pytest.raises(VehicleError, match="RTL_TYPE"):
        rig.vehicle.set_parameter("RTL_TYPE", 1.0)
    assert rig.vehicle.get_parameter("RTL_TYPE") == 2


def test_a_mission_reads_back_equal(rig):
    turned = waypoint(9, 9, 9)._replace(params=(1.5, 3.0, 7.0, -100.3))
    loiter = waypoint(9, 0, 9)._replace(command=19, params=(4.0, 2.0, 5.0, math.nan))
    items = [*reference_sortie()[:-1], look_at(1, 2, 3), turned, loiter, land()]
    rig.vehicle.upload_mission(items)
    assert rig.vehicle.state().mission_count == len(items)
    assert same_mission(items, rig.vehicle.download_mission())


def test_a_fence_reads_back_equal_and_can_be_emptied(rig):
    rig.vehicle.upload_fence(FENCE)
    assert same_fence(FENCE, rig.vehicle.download_fence())
    rig.vehicle.upload_fence(Fence())
    assert rig.vehicle.download_fence() == Fence()


def test_a_fence_of_65_items_is_refused(rig):
    circles = tuple(circle(100 + 10 * index, 0, 4) for index in range(65))
    rig.vehicle.upload_fence(Fence(circles=circles[:64]))
    with pytest.raises(VehicleRefusedError):
        rig.vehicle.upload_fence(Fence(circles=circles))
    assert rig.vehicle.download_fence().item_count == 64


def test_an_item_that_px4_lacks_is_refused_and_the_old_mission_stays(rig):
    rig.vehicle.upload_mission(out_and_back(50))
    for bad in [
        waypoint(9, 0, 9)._replace(command=34),  # DO_ORBIT
        waypoint(9, 0, 9)._replace(frame=10),  # Above terrain
        look_at(9, 0, 9)._replace(frame=2),
        MissionItem(178, 3, (1, 5, -1, 0)),
        waypoint(9, 0, 9)._replace(lat=math.nan),
    ]:
        with pytest.raises(VehicleRefusedError):
            rig.vehicle.upload_mission([takeoff(), bad, land()])
    assert same_mission(out_and_back(50), rig.vehicle.download_mission())


@pytest.mark.parametrize(
    "items",
    [
        [waypoint(0, 0, 4), takeoff(), land()],
        [takeoff(0), land()],
        [takeoff(), MissionItem(112, 2, (1, 0, 0, 0)), land()],
        [takeoff(), waypoint(-300, 0, 4), land()],
    ],
    ids=["late take-off", "take-off to 0 m", "CONDITION_DELAY", "waypoint in the fence"],
)
def test_an_invalid_mission_arms_and_starts_but_nothing_flies(rig, items):
    rig.vehicle.upload_fence(FENCE)
    rig.vehicle.upload_mission(items)
    rig.wait(2)
    rig.launch_again()
    state = rig.vehicle.state()
    rig.track.clear()
    assert rig.until_landed(20).mode is state.mode is Mode.HOLD
    assert not any(row[4].in_air for row in rig.track)


def test_arming_can_be_made_to_need_a_valid_mission(rig):
    rig.vehicle.set_parameter("COM_ARM_MIS_REQ", 1)
    rig.wait(3)
    with pytest.raises(VehicleRefusedError, match="arming"):
        rig.vehicle.arm()
    rig.until(lambda state: "Arming denied" in state.last_message, 20)


def test_arming_leaves_mission_mode(rig):
    rig.vehicle.upload_mission(out_and_back(50))
    rig.wait(2)
    with rig.unhurried():
        rig.vehicle.start_mission()
        rig.until(lambda state: state.mode is Mode.MISSION, 10)
        rig.wait(1)
        rig.vehicle.arm()
        assert rig.until(lambda state: state.armed, 10).mode is Mode.HOLD
        rig.vehicle.disarm()
        rig.until_landed(4)


def test_everything_gets_through_when_a_fifth_is_lost_each_way(rig):
    rig.radio.loss = 0.2
    rig.vehicle.upload_fence(FENCE)
    rig.vehicle.upload_mission(LONG)
    rig.vehicle.set_parameter("NAV_ACC_RAD", 2.5)
    assert same_fence(FENCE, rig.vehicle.download_fence())
    assert same_mission(LONG, rig.vehicle.download_mission())
    assert rig.vehicle.get_parameter("NAV_ACC_RAD") == 2.5
    with rig.unhurried():
        rig.vehicle.arm()
        rig.vehicle.start_mission()
    assert not rig.until(lambda state: state.in_air, 30).id_shared


def test_a_link_that_dies_in_an_upload_raises_and_then_recovers(rig):
    rig.vehicle.upload_mission(out_and_back(50))
    asked = iter(range(10_000))

    def cut_the_link():
        rig.radio.loss = float(next(asked) > 40)
        return False

    with pytest.raises(VehicleError) as raised:
        rig.vehicle.upload_mission(LONG, cut_the_link)
    assert not isinstance(raised.value, VehicleRefusedError)
    assert rig.clock() - rig.vehicle.state().heard_s > 5
    rig.radio.loss = 0.0
    assert rig.until(lambda state: rig.clock() - state.heard_s < 2, 60).mission_count == 6
    rig.vehicle.upload_mission(LONG)
    assert same_mission(LONG, rig.vehicle.download_mission())
