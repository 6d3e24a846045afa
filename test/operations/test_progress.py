"""Following one mission: its legs, its photos and its record."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from uav_inspection_planner.model.campaign import Flight
from uav_inspection_planner.model.items import Command
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.in_flight.photo_proof import PhotoProof
from uav_inspection_planner.operations.in_flight.progress import Progress
from uav_inspection_planner.operations.ports.camera import Capture
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.records.flight_record import FlightRecord
from uav_inspection_planner.operations.safety.conditions import Condition, Reason

from .telemetry import drone_at, readings_at


@pytest.fixture
def plan(rig):
    return rig.equipment.router.route(Wind()).sorties[0]


@pytest.fixture
def progress(rig, plan):
    return Progress(rig.equipment, plan)


def photo_items(progress):
    return [k for k, i in enumerate(progress.items) if i.command == Command.IMAGE_START_CAPTURE]


def follow(progress, now, item, position=(0.0, 0.0, 60.0), **changes):
    return list(progress.follow(drone_at(now, mission_item=item, **changes), position, 1000.0))


def test_the_leg_and_the_time_left_follow_the_item(progress, plan):
    for item, waypoint in enumerate(progress.waypoint_of):
        follow(progress, 1000 + item, item)
        assert progress.leg == plan.waypoints[waypoint - 1 : waypoint + 1]
        assert progress.remaining_s == plan.duration_s - plan.waypoints[waypoint - 1].time_s
        assert progress.landing == (plan.waypoints[waypoint].leg is Leg.LAND)
        assert progress.homing == (item > photo_items(progress)[-1])
        assert len(progress.turbines_ahead) == sum(
            item <= photo_items(progress)[last] for last in (7, 15)
        )
    follow(progress, 2000, 0, mission_finished=True)
    assert progress.landing


@pytest.mark.parametrize(("beyond_m", "off"), [(-5, False), (29.9, False), (30.1, True)])
def test_a_drone_is_off_its_leg_thirty_metres_beyond_either_end(progress, beyond_m, off):
    start, end = progress.leg
    for x, y, z in ((*end[:2], end.z + beyond_m), (*start[:2], start.z - beyond_m)):
        assert progress.is_off_leg((x, y, z)) == off


def test_a_leg_has_stalled_after_three_times_its_plan_and_half_a_minute(progress):
    item = photo_items(progress)[8] - 1
    follow(progress, 1100, item)
    follow(progress, 1110, item)
    start, end = progress.leg
    limit_s = 3 * (end.time_s - start.time_s) + 30
    assert progress.stalled(1100 + limit_s - 0.1) is None
    assert progress.stalled(1100 + limit_s + 0.1).reason is Reason.STALLED
    follow(progress, 1500, item, mode=Mode.HOLD)
    assert progress.stalled(1500 + limit_s - 0.1) is None


@pytest.mark.parametrize(
    ("away_m", "seen_at", "observed"),
    [
        (4.9, [0, 1, 2, 3], True),
        (5.1, [0, 1, 2, 3], False),
        (29.9, [0, 1, 2, 3], False),
        (30.1, [0, 1, 2, 3], None),
        (30.1, [0, 1, 2, 5], None),
        (30.1, [-9, 0, 1, 2, 3], None),
        (30.1, [0, 1, 2, 5.1], False),
        (30.1, [0, 1, 2], False),
        (30.1, [0, 1, 1, 2], False),
    ],
)
def test_a_photo_is_observed_nearby_and_skipped_only_if_the_drone_was_seen_far_off(
    progress, plan, away_m, seen_at, observed
):
    item = photo_items(progress)[0]
    point = plan.waypoints[progress.waypoint_of[item]]
    position = point.x, point.y, point.z + away_m
    assert not any(follow(progress, 1500 + after, item, position) for after in seen_at[:-1])
    photos = [photo for _, photo in follow(progress, 1500 + seen_at[-1], item + 1, position)]
    assert [photo.observed for photo in photos] == [observed] * (observed is not None)
    for photo in photos:
        truth = (1500, position[2]) if observed else (1000 + point.time_s, point.z)
        assert (photo.time_s, photo.height_m) == truth


def test_a_photo_that_was_not_observed_is_not_dated_ahead_of_the_news_of_it(progress):
    follow(progress, 1001, 0)
    follow(progress, 1002, 0)
    assert follow(progress, 1003, photo_items(progress)[0] + 1)[0][1].time_s == 1003


class SilentCamera:
    def __init__(self, heard_s=math.inf, caught_up_to_s=math.inf):
        self.heard_s, self.caught_up = lambda: heard_s, lambda since_s: since_s <= caught_up_to_s


def test_a_camera_has_failed_after_ten_silent_seconds_on_a_live_link(rig, plan):
    proof, now = PhotoProof(rig.equipment, SilentCamera(rig.now + 20), plan, 0), rig.now

    def failure(after_s, drone_silent_s=0):
        found = proof.failure(
            readings_at(now + after_s, heard_s=now + after_s - drone_silent_s), ()
        )
        return found and found.detail

    assert failure(30) is None
    assert failure(30.2, drone_silent_s=2) == "no word from the camera for 10 s"
    assert failure(40, drone_silent_s=2.1) is failure(45) is failure(50) is None
    assert failure(50.2) == "no word from the camera for 10 s"


@pytest.mark.parametrize(
    ("taken", "after_s", "caught_up_s", "failed"),
    [
        ([], 13, 99, False),
        ([], 13.1, 99, True),
        ([1], 14.1, 99, True),
        ([2], 14.1, 99, False),
        ([4], 14.1, 99, False),
        ([], 14.1, 3.5, False),
        ([], 14.1, 4, True),
    ],
)
def test_three_photos_in_a_row_that_are_overdue_are_a_failure(
    rig, plan, taken, after_s, caught_up_s, failed
):
    proof = PhotoProof(rig.equipment, SilentCamera(caught_up_to_s=rig.now + caught_up_s), plan, 0)
    for waypoint in range(1, 9):
        proof.triggered(waypoint, rig.now + waypoint)
    assert bool(proof.failure(readings_at(rig.now + after_s), taken)) == failed


class Recorded:
    """A flight that began 100 s ago, on an autopilot that had then been up for 400 s."""

    def __init__(self, rig, plan):
        self._rig, self._began_s = rig, rig.now - 100
        entry = Flight("T0", 1, plan, (), "failed", "", rig.wall() - 100, 0.0, 0.95, "a.tlog")
        rig.journal.begin_flight(entry, 1)
        self.record = FlightRecord(rig.equipment, entry, 1, {})

    def note(self, after_s, **changes):
        changes = {"boot_s": 400 + after_s, **changes}
        self.record.note(readings_at(self._began_s + after_s, **changes))
        return self.stored()

    def end(self, trouble=None, cause=None):
        self.record.end(trouble, cause)
        return self.stored()

    def stored(self):
        self._rig.write()
        return self._rig.journal.flights()[0]


@pytest.fixture
def recorded(rig, plan):
    return Recorded(rig, plan)


def test_progress_is_stored_every_twenty_seconds_with_the_least_charge(recorded):
    assert recorded.note(100, battery=0.8).flown_s == approx(100)
    assert recorded.note(119.5, battery=0.7).flown_s == approx(100)
    stored = recorded.note(120, position=(1.0, 2.0, 77.0), battery=0.75)
    assert (stored.flown_s, stored.battery_left) == (approx(120), 0.7)
    assert stored.last_position == (54, -3.5, 77)


def test_the_time_flown_is_the_autopilots_unless_that_reboots_or_has_no_fix(recorded):
    recorded.note(100)
    assert recorded.note(200, boot_s=550).flown_s == approx(150)
    assert recorded.note(300, boot_s=5).flown_s == approx(300)
    assert recorded.note(400, position=None).flown_s == approx(400)


@pytest.mark.parametrize(("after_s", "flown_s"), [(104.9, 104.9), (105.1, 100), (9000, 100)])
def test_a_drone_that_is_found_disarmed_after_a_silence_adds_no_time(recorded, after_s, flown_s):
    recorded.note(100)
    recorded.note(after_s, armed=False)
    assert recorded.end().flown_s == approx(flown_s)


def test_a_mission_that_was_finished_unheard_took_no_longer_than_its_plan(recorded, plan):
    recorded.note(100)
    assert recorded.note(9000, armed=False, mission_finished=True).flown_s == plan.duration_s


def test_the_outcome_names_the_trouble_before_the_cause_and_the_cause_before_gaps(recorded, plan):
    cause, trouble = Condition(Reason.WIND_GUST, "a"), Condition(Reason.OFF_DOCK, "b")

    def end(*why):
        return (flight := recorded.end(*why)).outcome, flight.reason.partition(":")[0]

    assert end() == ("failed", "interrupted")
    recorded.record.passed = {k for k, point in enumerate(plan.waypoints) if point.photo}
    assert end() == ("failed", "photos_missing")
    assert end(None, cause) == ("recalled", "wind_gust")
    assert end(trouble, cause) == ("failed", "off_dock")
    recorded.record.taken = {k: plan.waypoints[k].task for k in recorded.record.passed}
    assert end(None, cause) == ("completed", "")
    assert end(trouble) == ("failed", "off_dock")


@pytest.mark.parametrize(
    ("up_m", "turned_deg", "matches"),
    [(-4.9, 0, True), (-5.1, 0, False), (0, 380, True), (0, -20, True), (0, 20.5, False)],
)
def test_a_capture_may_be_five_metres_and_twenty_degrees_off(rig, plan, up_m, turned_deg, matches):
    point = plan.waypoints[5]._replace(photo="T0", heading_deg=350.0)
    proof = PhotoProof(rig.equipment, None, replace(plan, waypoints=(point,)), 0)
    lat, lon = rig.site.farm.frame.to_latlon(point.x, point.y)
    found = proof.match(Capture(0, 0, lat, lon, point.z - 18 + up_m, 350 + turned_deg, 0), ())
    assert (found and found[1].height_m) == (approx(point.z + up_m) if matches else None)


@pytest.mark.parametrize("mode", Mode)
def test_only_a_drone_in_mission_mode_moves_along_its_mission_and_finishes_it(progress, mode):
    follow(progress, 1001, 9, mode=mode)
    assert progress.target == progress.waypoint_of[9 if mode is Mode.MISSION else 0]
    follow(progress, 1002, 0, mission_finished=True, in_air=False, armed=False)
    assert progress.landing == (mode is Mode.MISSION)


def test_the_time_flown_keeps_the_autopilots_pace_from_its_first_report(recorded):
    recorded.note(100, boot_s=110)
    assert recorded.note(200, boot_s=180).flown_s == approx(170)


@pytest.mark.parametrize(
    ("index", "taken", "found"), [(0, (), True), (0, (0,), False), (1, (), False)]
)
def test_a_capture_with_no_place_is_matched_by_its_count_once(rig, plan, index, taken, found):
    one_photo = replace(plan, waypoints=(plan.waypoints[5]._replace(photo="T0"),))
    proof = PhotoProof(rig.equipment, None, one_photo, 0)
    assert bool(proof.match(Capture(index, 0, *[math.nan] * 5), taken)) == found
