"""A turbine is inspected when the camera says that its photos exist."""

import math

import pytest

from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.in_flight.photo_proof import PhotoProof
from uav_inspection_planner.operations.ports.camera import Capture
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State

from .flights import assert_latched, down, landed, on_leg


@pytest.fixture
def rig(make_rig):
    return make_rig(camera=True)


def lose(rig, wanted):
    """The camera stays alive, and takes no photo for which `wanted(index)` is true."""
    take = rig.equipment.camera.take_captures
    rig.equipment.camera.take_captures = lambda: [c for c in take() if not wanted(c.image_index)]


def test_a_ring_without_a_camera_flies_and_says_that_its_photos_are_unconfirmed(make_rig):
    rig = on_leg(make_rig(), Leg.RING)
    assert (rig.reason, rig.status.level) == ("photos_unconfirmed", Level.OK)
    assert [photo.confirmed for photo in landed(rig).photos] == [False] * 16


def test_a_scan_without_a_camera_parks_no_turbine(make_rig, blades):
    rig = make_rig(blades, simulation_only=True).play("camera_fails").start().run(50)
    assert rig.reason == "camera_unready" and not rig.status.parked and not rig.commands


def test_confirmed_photos_carry_the_cameras_index_and_place(rig):
    photos = rig.start().finish().journal.flights()[0].photos
    assert [(p.confirmed, p.observed, p.image_index) for p in photos] == [
        (True, True, k) for k in range(16)
    ]
    assert [(p.lat, p.lon, p.height_m) for p in photos] == [shot[1:4] for shot in rig.drone.photos]


def test_a_gap_goes_back_in_the_queue(rig):
    lose(rig, lambda index: index == 11)
    first, second = rig.start().finish().journal.flights()
    assert (first.outcome, first.turbines, second.plan.turbines) == ("failed", ("T0",), ("T1",))
    assert first.reason.startswith("photos_missing") and not rig.status.latched


def test_a_gap_that_stays_is_tried_three_times_and_is_then_a_fault(rig):
    lose(rig, lambda index: index > 8 and index % 8 == 3)
    rig.start().until_state(State.FAULT)
    assert rig.reason == "photos_missing" and len(rig.true_flights) == 3
    assert rig.status.work == {"T0": True, "T1": False}
    del rig.equipment.camera.take_captures
    assert all(rig.start().finish().status.work.values())


def test_a_camera_that_dies_in_flight_is_an_error_and_a_recall(rig):
    on_leg(rig, Leg.RING).play("camera_fails", for_s=150).run(13)
    assert (rig.reason, rig.status.level) == ("camera_failed", Level.ERROR)
    assert landed(rig).outcome == "recalled"
    assert_latched(rig, "camera_failed")


def test_a_camera_that_answers_but_takes_nothing_is_found_out(rig):
    lose(rig, lambda index: index >= 2)
    flight = landed(on_leg(rig, Leg.RING))
    assert flight.reason == "camera_failed: 3 photos in a row were not taken"
    assert len(rig.drone.photos) <= 7


def test_a_lost_link_is_not_a_dead_camera_and_its_photos_are_confirmed_later(rig):
    down(on_leg(rig, Leg.RING).play("link_lost", for_s=600))
    (flight,) = rig.until(lambda: rig.context.flight is None).run(1).journal.flights()
    assert flight.outcome == "completed" and all(p.confirmed for p in flight.photos)


def test_photos_that_an_unseen_return_skipped_are_not_credited(rig):
    down(on_leg(rig, Leg.RING).play("link_lost", for_s=600).play("operator_return"))
    rig.until(lambda: not rig.context.flight)
    assert not any(rig.status.work.values())


def test_a_landed_flight_waits_a_while_for_reports_that_are_still_to_come(rig):
    camera = rig.equipment.camera
    on_leg(rig, Leg.RING).until(lambda: len(rig.drone.photos) == 15)
    camera.take_captures, camera.caught_up = list, lambda _: False
    assert down(rig).run(20).state is State.LANDED
    del camera.take_captures
    assert rig.run(2).journal.flights()[0].outcome == "completed"


def test_a_restarted_pilot_confirms_the_photos_of_its_absence(rig):
    on_leg(rig, Leg.RING).kill().run(100).boot()
    assert [photo.confirmed for photo in landed(rig).photos] == [True] * 16


def test_a_capture_counts_only_near_its_place_and_aimed_as_planned(make_rig, blades):
    rig = make_rig(blades, simulation_only=True).start().until_state(State.TAKING_OFF)
    plan = rig.status.sortie
    proof = PhotoProof(rig.equipment, rig.equipment.camera, plan, first_index=40)
    (first, point), (second, _) = [(k, p) for k, p in enumerate(plan.waypoints) if p.photo][:2]
    lat, lon = blades.farm.frame.to_latlon(point.x, point.y)
    shot = Capture(40, 0.0, lat, lon, point.z - 18, point.heading_deg + 350, point.pitch_deg, "u")

    waypoint, photo = proof.match(shot, ())
    assert (waypoint, photo.side, photo.pitch_deg, photo.file_url) == (
        first,
        point.side,
        point.pitch_deg,
        "u",
    )
    assert proof.match(shot._replace(heading_deg=point.heading_deg + 25), ()) is None
    assert proof.match(shot._replace(pitch_deg=point.pitch_deg - 25), ()) is None
    assert proof.match(shot._replace(lat=lat + 0.01), ()) is None
    assert (proof.match(shot, [first]) or [None])[0] != first
    waypoint, photo = proof.match(
        shot._replace(image_index=41, lat=math.nan, pitch_deg=math.nan), ()
    )
    assert (waypoint, photo.observed, photo.pitch_deg) == (second, False, None)
    assert proof.match(shot._replace(image_index=39, lat=math.nan), ()) is None


def test_an_image_that_is_reported_again_after_a_restart_confirms_no_second_photo(make_rig, blades):
    rig = make_rig(blades, {"scan": {"overlap": 0.7}}, simulation_only=True)
    rig.start().until(lambda: len(rig.drone.photos) == 3).run(1).kill().boot().run(30)
    indexes = [photo.image_index for photo in rig.journal.flights()[0].photos]
    assert len(set(indexes)) == len(indexes) > 5
