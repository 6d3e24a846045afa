"""How often the pilot repeats a request on the dock, how long it waits, and what it accepts."""

from dataclasses import replace

import pytest
from pytest import approx

from uav_inspection_planner import Fault, Verdict
from uav_inspection_planner.model.dock_weather import DockWeather
from uav_inspection_planner.model.pose import RotorPose
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.on_dock import launch
from uav_inspection_planner.operations.ports.dock import Cover, DockStatus
from uav_inspection_planner.operations.ports.turbine import TurbineFeed, TurbineStatus
from uav_inspection_planner.operations.safety.conditions import CheckFailed, Condition, Reason
from uav_inspection_planner.operations.states import resting
from uav_inspection_planner.operations.states.machine import State

from .flights import close
from .telemetry import gaps, readings_at, record_calls

POSE = RotorPose(359.9, 40, 1.5, 89)


def test_a_command_to_the_dock_is_repeated_every_five_seconds_until_its_time_is_up(rig):
    sent, cover = record_calls(rig, rig.equipment.dock, "send"), rig.run(30).context.cover
    readings = rig.equipment.read()
    for _ in range(91):
        assert not cover.open(readings._replace(now=rig.now))
        rig.now += 1
    assert gaps(sent) == [5] * 18
    with pytest.raises(CheckFailed, match="did not confirm open in 90 s"):
        cover.open(readings._replace(now=rig.now))
    sent.clear()
    for _ in range(22):
        cover.ask_for_battery(readings._replace(now=rig.now))
        rig.now += 1
    assert gaps(sent) == [5] * 3


def test_a_request_to_park_is_repeated_and_then_the_turbine_is_left_for_half_an_hour(rig):
    sent, parking = record_calls(rig, rig.equipment.turbines, "park"), rig.context.parking
    parking.begin({"T1": POSE}, readings_at(rig.now, armed=False))
    for _ in range(601):
        assert not parking.parked(rig.now)
        rig.now += 1
    assert gaps(sent) == [5] * 120
    with pytest.raises(CheckFailed, match="T1 is silent"):
        parking.parked(rig.now)
    assert parking.unavailable("T1", rig.now + 1799.5, False).reason is Reason.TURBINE_TIMEOUT
    assert not any(parking.unavailable("T1", rig.now + t, False) for t in (1800, 1900))


def test_a_release_is_repeated_and_after_ten_minutes_slowly_and_with_an_alarm(rig):
    sent, parking = record_calls(rig, rig.equipment.turbines, "release"), rig.context.parking
    rig.recorder.set_parked("T1", True)
    for second in range(800):
        parking.release(readings_at(rig.now, armed=False))
        assert any(parking.conditions(rig.now)) == (second > 600)
        rig.now += 1
    assert gaps(sent) == [5] * 120 + [60] * 3


def test_a_release_is_sent_once_even_if_the_turbine_is_not_yet_held(rig):
    sent, parking = record_calls(rig, rig.equipment.turbines, "release"), rig.context.parking
    rig.recorder.set_parked("T1", True)
    rig.equipment.turbines.feed.hear(rig.now, "T1", TurbineStatus())
    for _ in range(3):
        parking.release(readings_at(rig.now, armed=False))
    assert len(sent) == 1 and not rig.recorder.parked


@pytest.mark.parametrize(
    ("east_m", "home_m", "reason"),
    [
        (2.9, 21, None),
        (0, 15, None),
        (3.1, 18, Reason.OFF_DOCK),
        (0, 21.1, Reason.HOME_HEIGHT),
        (0, 14.9, Reason.HOME_HEIGHT),
    ],
)
def test_the_drone_must_be_within_three_metres_of_its_pad_and_its_deck(rig, east_m, home_m, reason):
    x, y, z = rig.equipment.pad
    found = launch.unready(rig.equipment, readings_at(0, (x + east_m, y, z), home_height_m=home_m))
    assert (found and found.reason) == reason


def test_the_link_is_measured_by_the_quicker_of_the_upload_and_the_read_back(rig):
    rig.start().until_state(State.TAKING_OFF)
    sortie, items = rig.status.sortie, len(rig.context.flight.progress.items) + 1

    def load(upload_s, read_s):
        rig.vehicle.upload_mission = lambda _: setattr(rig, "now", rig.now + upload_s * items)
        rig.vehicle.find_mission = lambda _: setattr(rig, "now", rig.now + read_s * items) or 0
        return launch.load(rig.equipment, sortie).item_s

    assert [load(0.49, 3), load(3, 0.2)] == approx([0.49, 0.2])
    with pytest.raises(CheckFailed, match="the limit is 15"):
        load(0.51, 0.6)


def test_the_work_is_reviewed_every_fifteen_seconds_while_nothing_fits(rig):
    rig.context.work.choose = lambda *_: Condition(Reason.OUT_OF_REACH, "too far")
    reviews = record_calls(rig, rig.context.work, "choose")
    rig.start().run(70)
    assert len(reviews) > 2 and set(gaps(reviews)) == {15}


def test_the_usable_energy_is_above_the_reserve_and_less_for_two_weak_batteries(rig):
    work = rig.context.work
    work.learn(1.5, ())
    assert work.usable_wh(0.9) == approx(0.7 * 71)
    work.learn(1.25, ())
    assert work.usable_wh(0.9) == approx(0.7 * 71 / 1.25)
    why = work.choose(readings_at(rig.now, battery=0.21), {})
    assert why.detail == "no sortie fits a charge of 21%, draining 1.2 times too fast"
    work.try_all_again()
    work.learn(1.5, ())
    assert work.choose(readings_at(rig.now, battery=0.2), {}).detail.endswith("20%")


def test_a_turbines_pitch_is_the_mean_of_its_blades_which_must_be_within_two_degrees():
    def status(*pitches):
        values = TurbineStatus(POSE, held=True).to_values()
        del values["error_deg"]
        return TurbineStatus.from_values(
            values | {f"pitch_{blade}_deg": str(pitch) for blade, pitch in enumerate(pitches, 1)}
        )

    assert status(88.5, 90.5, 89.5) == TurbineStatus(RotorPose(359.9, 40, 1, 89.5), True, False, 2)
    assert not status(88.5, 90.5, 89.5).unfit and status(88.5, 90.6, 89.5).unfit


@pytest.mark.parametrize(
    ("error_deg", "change", "words"),
    [
        (1.5, {"yaw_deg": 0.6}, ""),
        (1.5, {"yaw_deg": 0.7}, "has changed its yaw by 0.8°"),
        (1.5, {"azimuth_deg": 39.25}, ""),
        (1.5, {"azimuth_deg": 39.2}, "has changed its azimuth by 0.8°"),
        (1.5, {"azimuth_deg": 219}, "has changed its azimuth by 179.0°"),
        (0.1, {"azimuth_deg": 40.19}, ""),
        (0.1, {"azimuth_deg": 40.21}, "has changed its azimuth by 0.2°"),
        (1.5, {"pitch_deg": 91}, ""),
        (1.5, {"pitch_deg": 91.1}, "has changed its pitch by 2.1°"),
        (1.5, {"error_deg": 1.4}, ""),
    ],
)
def test_a_rotor_may_move_by_half_its_stated_error(error_deg, change, words):
    planned = replace(POSE, error_deg=error_deg)
    assert TurbineStatus(replace(planned, **change), held=True).left(planned) == words


def test_a_turbines_status_is_fresh_for_as_long_as_it_is_given():
    (feed := TurbineFeed()).hear(100, "T0", status := TurbineStatus())
    assert [feed.fresh("T0", now, 10) for now in (101, 110, 110.1, 205)] == [status] * 2 + [
        None
    ] * 2
    assert feed.fresh("T1", 100, 10) is None


@pytest.mark.parametrize(("said", "detail"), [("", "its own checks fail"), ("compass", "compass")])
def test_an_unhealthy_drone_is_reported_in_its_own_words(rig, said, detail):
    readings = readings_at(0, rig.equipment.pad, healthy=False, last_message=said)
    assert launch.unready(rig.equipment, readings).detail == detail


def test_an_unsafe_mission_is_reported_by_its_first_fault(rig, monkeypatch):
    sortie = rig.start().until_state(State.TAKING_OFF).status.sortie
    faults = Fault("blades", "one"), Fault("energy", "two")
    verdict = Verdict("T0", faults, {}, 0, 0, ("a note",))
    monkeypatch.setattr(launch, "check_mission", lambda *_, **__: verdict)
    with pytest.raises(CheckFailed, match="one; a note$"):
        launch.load(rig.equipment, sortie)


@pytest.mark.parametrize(("reason", "kept"), [(Reason.CONNECTING, True), (Reason.RAIN, False)])
def test_a_waiting_pilot_keeps_its_turbines_only_while_its_drone_boots(rig, reason, kept):
    c = rig.run(30).start().context
    released = record_calls(rig, c.parking, "release")
    c.alarms.sense([Condition(reason, "a test")], False)
    assert resting.waiting(c) is State.WAITING and (not released) == kept


def test_a_status_that_cannot_be_read_confirms_no_release():
    (feed := TurbineFeed()).hear_values(0, "T0", {"rotor": "asleep", "held": "false"})
    assert feed["T0"].status.held


def test_a_dock_swaps_batteries_unless_it_says_that_it_charges():
    values = (status := DockStatus(Cover.OPEN, True, True)).to_values()
    del values["charges"]
    assert not status.charges and DockStatus.from_values(values) == status


def test_the_camera_is_asked_about_as_many_photos_as_the_sortie_has(make_rig):
    rig = make_rig(camera=True)
    asked = record_calls(rig, rig.equipment.camera, "problems")
    assert {photos for _, photos, *_ in rig.start().until_state(State.ARMED) and asked} == {16}


@pytest.mark.parametrize(("closed", "reason"), [(False, "out_of_reach"), (True, "area_closed")])
def test_a_closure_is_blamed_only_for_work_that_would_fit_without_it(rig, closed, reason):
    close(rig, 600, 50, 400)
    work, readings = rig.context.work, readings_at(rig.now)
    work._best = lambda *_: None
    if not closed:
        readings = readings._replace(wind=readings.wind._replace(present=Wind(30, 0)))
    assert work.choose(readings, {}).reason == reason


def test_a_task_is_tried_until_it_has_had_gaps_three_times(rig):
    work, tasks = rig.context.work, rig.recorder.remaining
    for tries in range(5):
        assert work._available(rig.now)[0] == (tasks if tries < 3 else tasks[1:])
        work.learn(1, tasks[:1])
    assert work._available(rig.now)[1].reason is Reason.PHOTOS_MISSING


def test_a_dock_with_low_tips_flies_nothing_while_its_own_turbine_is_silent(make_rig, low_tips):
    rig = make_rig(low_tips)
    assert rig.context.work.choose(readings_at(rig.now), {}).reason is Reason.TURBINE_SILENT


def test_the_weather_that_a_dock_measures_survives_its_message():
    status = DockStatus(Cover.OPEN, True, True, weather=DockWeather(temperature_c=4.5, icing=False))
    assert DockStatus.from_values(status.to_values()) == status


@pytest.mark.parametrize("said", ["", "false", "true"])
def test_a_status_that_cannot_be_read_may_hide_a_crew(said):
    (feed := TurbineFeed()).hear_values(0, "T0", {"crew_present": said})
    assert feed["T0"].status.crew_present == (said != "false")


def test_only_a_turbine_that_is_fit_to_rely_on_counts_as_parked(rig):
    parking, feed = rig.context.parking, rig.equipment.turbines.feed
    parking.begin({"T1": POSE}, readings_at(rig.now, armed=False))
    rig.recorder.set_parked("T0", True)
    feed.hear(rig.now, "T0", TurbineStatus(POSE, held=True))
    for held in (False, True):
        feed.hear(rig.now, "T1", TurbineStatus(POSE, held=held))
        assert parking.parked(rig.now) == held


def test_a_command_is_sent_again_after_a_tick_that_came_late(rig):
    sent, readings = record_calls(rig, rig.equipment.dock, "send"), rig.run(5).equipment.read()
    for after_s in (0, 7):
        rig.context.cover.open(readings._replace(now=rig.now + after_s))
    assert len(sent) == 2
