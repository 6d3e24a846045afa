import math
from contextlib import ExitStack, closing

import pytest
from pymavlink.dialects.v20 import common as mavlink

from uav_inspection_planner.link.attitude import heading_and_pitch, quaternion
from uav_inspection_planner.link.camera_parameters import FITTED
from uav_inspection_planner.link.capture_log import CaptureLog
from uav_inspection_planner.model.items import Command, MavFrame, MissionItem
from uav_inspection_planner.sim.camera import capture_report

from ..sim.flights import HOME, local
from .cameras import CameraRig, photo_line

TILT_DOWN = (
    MissionItem(Command.DO_GIMBAL_MANAGER_CONFIGURE, MavFrame.MISSION, (-2, -2, -1, -1)),
    MissionItem(Command.DO_GIMBAL_MANAGER_PITCHYAW, MavFrame.MISSION, (-35, 0, 0, 0)),
)


@pytest.fixture
def make():
    with ExitStack() as stack:
        yield lambda *a, **k: stack.enter_context(closing(CameraRig(*a, **k)))


def fly(rig, photos=6):
    assert rig.camera.problems(photos, True, False) == []
    rig.launch(photo_line(photos, *TILT_DOWN))


def assert_true(captures, shots, within_m=0.05):
    assert len(captures) == len(shots)
    for capture, shot in zip(captures, shots, strict=True):
        place = local(capture.lat, capture.lon, capture.above_home_m + HOME[2])
        assert math.dist(place, local(*shot[1:4])) < within_m
        assert capture.heading_deg == pytest.approx(shot.heading_deg, abs=15 * within_m)
        assert capture.pitch_deg == pytest.approx(-35, abs=0.1)


def test_each_capture_comes_once_though_a_third_of_the_packets_are_lost(make):
    rig = make()
    fly(rig, 12)
    rig.far_end.radio.loss = 0.33
    captures = rig.collect_all()
    assert [capture.image_index for capture in captures] == list(range(12))
    assert_true(captures, rig.drone.photos)
    assert len({capture.file_url for capture in captures}) == 12


def test_reports_lost_until_after_landing_are_asked_for_with_their_own_times(make):
    rig = make()
    fly(rig)
    rig.drone.radio_failed = True
    rig.collect(lambda _: rig.drone.navigator.finished and not rig.drone.armed)
    assert not rig.captures and not rig.camera.caught_up(rig.clock())
    rig.drone.radio_failed = False
    captures = rig.collect_all()
    assert_true(captures, rig.drone.photos)
    offset_s = rig.clock() - rig.far_end.time_s()
    times = [capture.time_s - offset_s for capture in captures]
    assert times == pytest.approx([shot.time_s for shot in rig.drone.photos], abs=3)


def test_captures_wait_for_the_home_that_their_heights_count_from(make):
    rig = make()
    fly(rig, 2)
    poses = rig.camera._poses
    poses.take, poses.home_height_m = lambda *_: None, math.nan
    rig.collect(lambda _: rig.drone.navigator.finished and not rig.drone.armed)
    assert not rig.captures and not rig.camera.caught_up(0)
    del poses.take
    assert_true(rig.collect_all(), rig.drone.photos)


def test_a_restarted_pilot_gets_its_flights_captures_and_no_earlier_ones(make):
    rig = make()
    fly(rig, 2)
    rig.collect_all()
    fly(rig, 3)
    first = rig.camera.next_index()
    rig.vehicle.close()
    rig.sleep(20)
    rig.captures.clear()
    rig.connect()
    rig.camera.resume(first)
    assert first == 2
    assert_true(rig.collect_all(), rig.drone.photos[2:])


def test_the_count_starts_again_after_a_battery_swap(make):
    rig = make()
    fly(rig, 3)
    rig.collect_all()
    rig.captures.clear()
    rig.reboot()
    fly(rig, 2)
    assert [capture.image_index for capture in rig.collect_all()] == [0, 1]


def test_telemetry_tells_what_the_camera_does_not(make):
    rig = make()
    rig.simulated.geotags = False
    fly(rig)
    assert_true(rig.collect_all(), rig.drone.photos, within_m=4)


def test_no_place_is_made_up_for_a_photo_taken_out_of_hearing(make):
    rig = make()
    rig.simulated.geotags = False
    fly(rig, 3)
    rig.drone.radio_failed = True
    rig.collect(lambda _: len(rig.drone.photos) == 3)
    rig.drone.radio_failed = False
    assert [math.isnan(capture.lat) for capture in rig.collect_all()] == [True] * 3


def test_px4s_own_reports_prove_nothing(make):
    rig, kinds = make(), []
    rig.vehicle.listen(lambda packet, _: kinds.append((packet.kind, packet.component)))
    fly(rig, 3)
    rig.drone.camera_failed = True
    rig.collect(lambda _: len(rig.drone.triggers) == 3 and not rig.drone.armed)
    assert kinds.count((mavlink.MAVLINK_MSG_ID_CAMERA_IMAGE_CAPTURED, 1)) == 3
    assert rig.captures == [] and rig.clock() - rig.camera.heard_s() > 20
    assert "no camera" in rig.camera.problems(3, False, False)[0]


def test_a_hot_shoe_is_proof_also_for_a_restarted_pilot(make):
    rig = make(FITTED | {"CAM_CAP_FBACK": 1}, fitted=False)
    fly(rig, 3)
    assert_true(rig.collect_all(), rig.drone.photos)
    rig.vehicle.close()
    rig.captures.clear()
    rig.connect()
    rig.camera.resume(0)
    rig.collect(lambda _: rig.clock() - rig.camera.heard_s() < 3)
    rig.launch(photo_line(2, *TILT_DOWN))
    assert_true(rig.collect_all(), rig.drone.photos[3:])


def test_a_drone_with_no_camera_costs_one_parameter_and_has_none_set(make):
    rig, kinds = make({}, fitted=False), []
    rig.wait(5)
    rig.vehicle.listen(lambda packet, _: kinds.append(packet.kind))
    (problem,) = rig.camera.problems(8, False, True)
    assert "no camera" in problem and rig.drone.parameters["TRIG_MODE"] == 0
    assert kinds.count(mavlink.MAVLINK_MSG_ID_PARAM_VALUE) <= 3


def test_parameters_are_set_only_if_allowed_and_count_only_after_a_reboot(make):
    rig = make({"MNT_RANGE_PITCH": 180.0})
    found = rig.camera.problems(8, True, False)
    assert [text.split(" (")[0] for text in found] == [
        "TRIG_MODE is 0, needs 4",
        "MNT_MODE_IN is -1, needs 4",
    ]
    found = rig.camera.problems(8, True, True)
    assert len(found) == 2 and all("restart the autopilot" in text for text in found)
    rig.launch(photo_line(2))
    rig.until_landed()
    assert rig.drone.photos == [] and not rig.simulated.card
    rig.reboot()
    assert rig.camera.problems(8, True, False) == []


def test_a_full_card_and_a_narrow_gimbal_are_named(make):
    rig = make(FITTED | {"MNT_RANGE_PITCH": 90.0})
    rig.simulated.free_mib = 500
    assert rig.camera.problems(8, False, True) == []
    narrow, full = rig.camera.problems(100, True, True)
    assert "MNT_RANGE_PITCH is 90" in narrow and "500 MiB free, and 100 photos need 2069" in full


def status(uptime_s, count):
    return mavlink.MAVLink_camera_capture_status_message(uptime_s * 1000, 0, 0, 0, 0, 1, count)


def test_a_failed_capture_and_an_earlier_flights_are_no_photos():
    log, failed = CaptureLog(5), capture_report(None, 101, 5)
    failed.capture_result = 0
    log.counted(status(100, 6), now=1000)
    log.reported(failed, 1001)
    log.reported(capture_report(None, 40, 4), 1001)
    assert log.fresh == [] and log.missing == []


def test_a_camera_that_reboots_in_flight_is_followed():
    log = CaptureLog(5)
    log.counted(status(100, 5), now=1000)
    log.counted(status(9, 2), now=1030)
    assert log.missing == [0, 1]


def test_a_report_that_never_comes_is_not_asked_for_for_ever():
    log = CaptureLog(0)
    log.counted(status(100, 2), now=1000)
    assert list(iter(log.next_to_ask, None)) == [0, 1] * 20


@pytest.mark.parametrize("angles", [(0, 0), (250, -35), (130, -90), (310, 90)])
def test_a_heading_survives_looking_straight_up_or_down(angles):
    assert heading_and_pitch(quaternion(*angles)) == pytest.approx(angles, abs=1e-4)
