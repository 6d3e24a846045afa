"""Flights through the link. Each runs on the embedded drone and on PX4."""

import math
from contextlib import closing

import pytest
from pymavlink import mavutil
from pymavlink.dialects.v20.common import MAVLink_home_position_message

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.link.readback import same_mission
from uav_inspection_planner.model.items import Fence
from uav_inspection_planner.operations.ports.vehicle import Mode, VehicleError, VehicleRefusedError
from uav_inspection_planner.sim.drone import SimulatedDrone
from uav_inspection_planner.sim.mavlink_drone import MavlinkDrone
from uav_inspection_planner.sim.ports import reserve_port

from ..sim.flights import (
    HOME,
    LOOK_AHEAD,
    PHOTO,
    circle,
    land,
    out_and_back,
    speed,
    takeoff,
    waypoint,
)
from .rigs import EPOCH_S, place


def east_of(metres):
    return lambda state: place(state)[0] > metres


def way_home(east, up, ground_speed=8):
    turn, over_dock = waypoint(east, 0, up, hold=0.2), waypoint(0, 0, 4, hold=0.2)
    return [LOOK_AHEAD, speed(ground_speed), turn, over_dock, land()]


def test_a_sortie_is_flown_followed_and_logged(rig, tmp_path):
    rig.vehicle.start_log(tmp_path / "flight.tlog")
    rig.launch(out_and_back(100))
    start_s = rig.vehicle.state().boot_s
    rig.track.clear()
    rig.until(lambda state: state.in_air)
    with pytest.raises(VehicleRefusedError):
        rig.vehicle.disarm()
    end = rig.until_landed()
    rig.vehicle.stop_log()

    assert end.boot_s - start_s == pytest.approx(51, abs=6)
    assert (end.mission_item, end.mission_count, end.mission_finished) == (5, 6, True)
    assert math.hypot(*place(end)[:2]) < 1.5 and min(row[4].battery for row in rig.track) < 0.98
    items = [row[4].mission_item for row in rig.track]
    assert items == sorted(items) and {0, 2, 4, 5} <= set(items)
    assert not any(row[4].mission_finished for row in rig.track if row[3] > 2)
    assert rig.flown()[:, 0].max() == pytest.approx(100, abs=2)

    log = mavutil.mavlink_connection(str(tmp_path / "flight.tlog"))
    messages = list(iter(log.recv_msg, None))
    log.close()
    kinds = [message.get_type() for message in messages]
    assert "BAD_DATA" not in kinds and kinds.count("GLOBAL_POSITION_INT") > 80
    uploaded = {m.seq: m.command for m in messages if m.get_type() == "MISSION_ITEM_INT"}
    assert list(uploaded.values()) == [item.command for item in out_and_back(100)]
    assert all(EPOCH_S <= message._timestamp <= rig.clock() for message in messages)


def test_speed_is_5_by_default_and_then_as_set_up_to_the_cap(rig):
    rig.vehicle.set_parameter("MPC_XY_VEL_MAX", 12.0)
    rig.launch([takeoff(), waypoint(2000, 0, 4), land()])
    assert rig.until(east_of(30)).ground_speed == pytest.approx(5, abs=0.6)
    for asked, flown in [(9, 9), (16, 12)]:
        rig.vehicle.set_speed(asked)
        assert rig.wait(8).ground_speed == pytest.approx(flown, abs=0.6)


def test_a_recall_at_speed_stops_at_its_first_waypoint_and_keeps_to_the_line(rig):
    rig.launch(out_and_back(900, 16))
    rig.until(east_of(80))
    with rig.unhurried():
        turn = place(rig.wait(0.5))[0] + 100
        rig.vehicle.upload_mission(way_home(turn, 4, 16))
        rig.track.clear()
        state = rig.vehicle.state()
    assert state.mission_count == 5 and state.mission_item <= 2 and state.mode is Mode.MISSION
    rig.until(lambda state: state.mission_item == 4)
    east, north, up = rig.flown().T
    assert east.max() == pytest.approx(turn, abs=2.5)
    assert abs(north).max() < 2.5 and abs(up - 4).max() < 1.5
    assert rig.until_landed().mission_finished


def test_a_recall_in_a_climb_comes_straight_down(rig):
    rig.launch([takeoff(), waypoint(0, 0, 90), waypoint(0, 0, 4), land()])
    rig.until(lambda state: place(state)[2] > 8)
    with rig.unhurried():
        turn = place(rig.wait(0.5))[2] + 8
        rig.vehicle.upload_mission(way_home(0, turn))
    assert rig.until_landed().mission_finished
    assert rig.flown()[:, 2].max() == pytest.approx(turn, abs=1.5)
    assert abs(rig.flown()[:, :2]).max() < 2.5


def test_a_recall_before_lift_off_hops_and_lands(rig):
    with rig.unhurried():
        rig.launch(out_and_back(100))
        rig.vehicle.upload_mission(way_home(0, 4))
    assert rig.until_landed(40).mission_finished
    assert abs(rig.flown()[:, :2]).max() < 2.5 < rig.flown()[:, 2].max()


def test_an_abandoned_upload_leaves_the_old_mission_flying(rig):
    rig.launch(out_and_back(1500))
    rig.until(east_of(20))
    asked = iter(range(10_000))
    with pytest.raises(VehicleError, match="given up"):
        rig.vehicle.upload_mission([waypoint(0, 0, 4)] * 40, lambda: next(asked) > 10)
    state = rig.wait(3)
    assert (state.mode, state.mission_item, state.mission_count) == (Mode.MISSION, 2, 6)
    assert same_mission(out_and_back(1500), rig.vehicle.download_mission())


def test_an_invalid_upload_in_flight_holds_until_a_good_one_is_started(rig):
    rig.launch(out_and_back(1500))
    rig.until(east_of(20))
    rig.vehicle.upload_mission([waypoint(0, 0, 4), takeoff(), land()])
    rig.until(lambda state: state.mode is Mode.HOLD, 10)
    rig.vehicle.upload_mission(way_home(place(rig.wait(12))[0], 4))
    assert rig.wait(3).mode is Mode.HOLD
    rig.vehicle.start_mission()
    assert math.hypot(*place(rig.until_landed())[:2]) < 1.5


def test_a_fence_is_crossed_at_speed_and_the_drone_then_holds_at_its_edge(rig):
    rig.vehicle.upload_fence(Fence(circles=(circle(160, 0, 40),)))
    rig.launch(out_and_back(400, 16))
    rig.until(lambda state: state.mode is Mode.HOLD and state.in_air)
    assert place(rig.wait(25))[0] == pytest.approx(122, abs=6)
    assert rig.flown()[:, 0].max() == pytest.approx(120 + 53, abs=8)


def test_a_fence_that_shuts_out_home_is_kept_but_not_enforced(rig):
    rig.vehicle.upload_fence(Fence(circles=(circle(0, 0, 500),)))
    rig.launch(out_and_back(100))
    assert rig.until(east_of(30)).mode is Mode.MISSION
    assert rig.vehicle.download_fence().item_count == 1


def test_the_default_return_climbs_and_comes_down_over_the_dock(rig):
    rig.vehicle.set_parameter("RTL_TYPE", 0)
    rig.launch(out_and_back(500))
    rig.until(east_of(30))
    rig.switch_to(Mode.RETURN)
    over_dock = rig.until(lambda state: abs(place(state)[0]) < 5)
    assert place(over_dock)[2] == pytest.approx(30, abs=2)
    assert not rig.until_landed().mission_finished
    rig.launch_again()
    assert rig.until(lambda state: state.in_air).mission_item == 2


def test_a_return_by_the_mission_flies_the_rest_of_it(rig):
    rig.launch(out_and_back(150))
    rig.until(east_of(10))
    rig.switch_to(Mode.RETURN)
    assert rig.until_landed().mission_finished
    assert rig.flown()[:, 0].max() > 147 and rig.flown()[:, 2].max() < 6


def test_a_return_from_hold_joins_the_mission_at_its_nearest_item(rig):
    rig.launch(out_and_back(900))
    rig.until(east_of(40))
    rig.switch_to(Mode.HOLD)
    rig.wait(3)
    rig.switch_to(Mode.RETURN)
    rig.until(lambda state: place(state)[0] < 5, 60)
    assert rig.until(east_of(30), 60).mode is Mode.RETURN


def test_a_mission_resumed_after_a_photo_flies_its_leg_again(rig):
    rig.launch([takeoff(), speed(8), waypoint(20, 0, 4, 1), PHOTO, waypoint(900, 0, 4), land()])
    rig.until(east_of(40))
    rig.switch_to(Mode.HOLD)
    rig.wait(5)
    rig.vehicle.start_mission()
    assert rig.until(lambda state: place(state)[0] < 25, 60).mission_item == 2


def test_the_same_mission_uploaded_again_starts_again(rig):
    rig.launch(out_and_back(10))
    assert rig.until_landed().mission_finished
    rig.vehicle.upload_mission(out_and_back(10))
    for state in rig.vehicle.state(), rig.wait(3):
        assert (state.mission_item, state.mission_finished) == (0, False)
    assert same_mission(out_and_back(10), rig.vehicle.download_mission())


def test_the_embedded_drone_sends_its_home_every_two_seconds_as_px4_does():
    drone, sent = SimulatedDrone(HOME, load_config(), 1), []
    with closing(MavlinkDrone(drone, reserve_port())) as radio:
        radio._send = lambda message, *_: sent.append(type(message))
        for second in range(70):
            drone.advance(second)
            if second == 60:
                sent.clear()
            radio.send_telemetry()
    assert sent.count(MAVLink_home_position_message) >= 5


def test_a_new_link_learns_how_far_the_mission_has_come(rig):
    rig.launch(out_and_back(250))
    rig.until(east_of(5))
    rig.vehicle.close()
    rig.connect()
    state = rig.until(lambda _: True)
    assert state.armed and state.in_air and state.healthy and state.mode is Mode.MISSION
    assert (state.mission_item, state.mission_count, state.mission_finished) == (2, 6, False)

    rig.vehicle.close()
    rig.sleep(115)
    rig.connect()
    state = rig.until(lambda _: True)
    assert not (state.armed or state.in_air)
    assert (state.mission_item, state.mission_count, state.mission_finished) == (5, 6, True)


def test_with_no_link_it_flies_on_and_the_first_news_after_is_whole(rig):
    rig.launch(out_and_back(60))
    rig.until(east_of(5))
    rig.radio.loss = 1.0
    rig.sleep(60)
    stale = rig.vehicle.state()
    assert stale.armed and not stale.mission_finished
    rig.radio.loss = 0.2
    state = rig.until(lambda state: state.heard_s > stale.heard_s or not state.armed)
    assert state.mission_finished and not (state.armed or state.in_air)
    assert math.hypot(*place(state)[:2]) < 1.5
