"""Rings flown with cameras, through real ROS and MAVLink."""

import pytest
from PIL import Image

from ..farms import farm_at, grid
from ..sites import config_with, site_with
from .harness import Harness

OUTAGE, KILLED, FAILS = DOCKS = "T0", "T1", "T2"


def cut_the_link(run):
    drone = run.drones[OUTAGE]
    yield lambda: len(drone.photos) >= 2
    drone.radio_failed = True
    yield lambda: not drone.armed
    drone.radio_failed = False


def kill_the_pilot(run):
    yield lambda: len(run.drones[KILLED].photos) >= 3
    run.kill(run.names[KILLED])
    run.processes.start(run.names[KILLED])


def break_the_camera(run):
    drone = run.drones[FAILS]
    yield lambda: len(drone.photos) >= 2
    drone.camera_failed = True
    yield lambda: "camera_failed" in run.report(FAILS).conditions
    yield lambda: not drone.armed
    drone.camera_failed = False


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    config = config_with(battery={"change_min": 0.5})
    site = site_with(farm_at(grid(3, 1, 700)), {k: [k] for k in range(3)}, config)
    folder = tmp_path_factory.mktemp("cameras")
    with Harness(site, folder, cameras=True, process_per_dock=True) as run:
        run.links[KILLED].loss = 0.1
        run.call("fleet/start")
        run.together(cut=cut_the_link(run), kill=kill_the_pilot(run), fail=break_the_camera(run))
        run.until_done(OUTAGE, KILLED)
        run.until(lambda: all(run.report(d).number("images_waiting") == 0 for d in DOCKS))
        yield run


@pytest.mark.parametrize("dock", [OUTAGE, KILLED])
def test_every_photo_is_confirmed_and_fetched_after_an_outage_or_a_restart(run, dock):
    (flight,) = run.flights(dock)
    assert flight.outcome == "completed"
    assert [photo.image_index for photo in flight.photos] == list(range(8))
    for photo, shot in zip(flight.photos, run.drones[dock].photos, strict=True):
        assert photo.confirmed and photo.observed
        assert (photo.lat, photo.lon) == pytest.approx((shot.lat, shot.lon), abs=2e-7)
        assert photo.heading_deg == pytest.approx(shot.heading_deg, abs=0.1)
        with Image.open(run.folder / photo.file) as image:
            assert image.format == "JPEG"


def test_a_camera_that_dies_brings_the_drone_home_with_its_ring_unfinished(run):
    flight = run.flights(FAILS)[0]
    assert flight.reason.startswith("camera_failed") and flight.turbines == ()
    assert 2 <= len(flight.photos) < 8 and all(photo.file for photo in flight.photos)
