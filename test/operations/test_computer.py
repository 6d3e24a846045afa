"""The pilot's own computer: its clock, its disk, and bugs in the pilot."""

import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest

from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.in_flight import fallback
from uav_inspection_planner.operations.ports.dock import Cover
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.records.journal import Order
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State

from .flights import assert_home_and_clear, assert_latched, down, landed, on_leg
from .telemetry import record_calls


@pytest.mark.parametrize("step_s", [-600, -25, 600])
def test_a_clock_step_changes_nothing_but_a_warning(rig, step_s):
    on_leg(rig, Leg.RING).play("clock_step", value=step_s)
    flight = landed(rig)
    assert flight.outcome == "completed" and rig.alarms == [("clock_stepped", "warn")]
    assert flight.flown_s == pytest.approx(flight.plan.duration_s, rel=0.03)
    assert all(0 < photo.time_s - flight.started_s < flight.flown_s for photo in flight.photos)


def test_a_clock_step_does_not_suspend_the_energy_check(rig):
    on_leg(rig, Leg.RING).play("clock_step", value=-600).drone.battery_health = 0.45
    assert landed(rig).reason.startswith("energy_margin")


def test_a_stalled_disk_delays_no_recall_and_loses_no_record(rig):
    on_leg(rig, Leg.TRANSIT, 10).play("disk_stalls", for_s=500).run(30).recall().run(3)
    assert rig.state is State.RETURNING and "disk_stalled" in rig.reasons
    assert down(rig).drone.charge > 0.5 and rig.run(30).dock.status().cover is Cover.CLOSED
    assert rig.journal.open_flight()
    (flight,) = rig.run(400).journal.flights()
    assert (flight.outcome, flight.turbines, len(flight.photos)) == ("recalled", ("T0",), 8)


def test_a_journal_locked_by_another_program_is_a_stall_and_not_a_failure(rig):
    on_leg(rig, Leg.TRANSIT, 10).journal._db.execute("PRAGMA busy_timeout = 0")
    with closing(sqlite3.connect(rig.journal.path, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert rig.recall().run(15).state is State.RETURNING and "disk_stalled" in rig.reasons
    assert landed(rig).outcome == "recalled" and not rig.status.latched


def test_no_drone_is_armed_without_a_record(rig):
    upload = rig.vehicle.upload_mission
    rig.vehicle.upload_mission = lambda items: (rig.play("disk_stalls", for_s=100), upload(items))
    rig.start().run(110)
    assert not rig.true_flights and rig.reason == "disk_stalled"
    del rig.vehicle.upload_mission
    assert [flight.number for flight in rig.finish().journal.flights()] == [1]


def test_records_that_failed_are_written_once_the_disk_is_mended(rig):
    on_leg(rig, Leg.RING, 20).journal._db.execute("PRAGMA query_only = ON")
    down(rig).journal._db.execute("PRAGMA query_only = OFF")
    (flight,) = rig.run(12).journal.flights()
    assert flight.reason.startswith("journal_failed") and len(flight.photos) == len(
        rig.drone.photos
    )
    assert_latched(rig, "journal_failed")


def test_a_flight_log_that_cannot_be_written_is_a_recall(rig):
    on_leg(rig, Leg.RING).vehicle.log_error = lambda: "no space left"
    assert landed(rig).reason == "journal_failed: no space left"


def test_a_full_disk_keeps_the_cover_closed(rig, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=199e6))
    assert rig.start().run(100).reason == "disk_full" and not rig.commands
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=201e6))
    rig.until_state(State.FLYING, 120)


def test_the_oldest_of_this_docks_logs_go_when_they_pass_their_limit(make_rig):
    rig = make_rig(limits={"pilot": {"max_logs_mb": 0.25}})
    (logs := rig.run_dir / "tlogs").mkdir()
    for name in ("dock_t0-998", "dock_t0-999", "dock_t0-1000", "dock_t1-001"):
        (logs / f"{name}.tlog").write_bytes(bytes(100_000))
    rig.run(70)
    assert {log.stem for log in logs.iterdir()} == {"dock_t0-999", "dock_t0-1000", "dock_t1-001"}


def break_every_tick(rig, error):
    def fail(*_):
        raise error

    rig.context.flight.observe = fail


@pytest.mark.parametrize("error", [ZeroDivisionError("a bug"), InputError("a bug")])
@pytest.mark.parametrize(("leg", "after_s"), [(Leg.VERTICAL, 5), (Leg.RING, 30)])
def test_a_pilot_that_fails_at_every_tick_still_brings_the_drone_home(rig, error, leg, after_s):
    planned_s = on_leg(rig, leg, after_s).status.sortie.duration_s
    break_every_tick(rig, error)
    condition = rig.run(2).status.condition
    assert (rig.status.level, condition.reason) == (Level.ERROR, "internal_error")
    assert condition.detail.startswith(f"{type(error).__name__} in fail, line ")
    assert condition.detail.endswith(": a bug")
    assert_home_and_clear(down(rig))
    assert rig.now - rig.true_flights[0].began_s < planned_s / 2


def test_a_failing_pilot_lets_a_drone_that_is_over_half_way_fly_on(rig):
    break_every_tick(on_leg(rig, Leg.TRANSIT, 5, homeward=True), RuntimeError())
    items = rig.drone.navigator.items
    assert_home_and_clear(down(rig))
    assert rig.drone.navigator.items == items


def test_a_failing_pilot_ends_a_hold_before_the_battery_is_flat(rig):
    break_every_tick(on_leg(rig, Leg.RING).play("operator_hold").run(15), RuntimeError())
    assert rig.run(100).drone.mode is Mode.HOLD
    assert_home_and_clear(down(rig))


def test_a_failing_pilot_still_latches_and_shows_an_emergency_stop(rig):
    break_every_tick(on_leg(rig, Leg.RING), RuntimeError())
    assert rig.play("emergency_stop").run(2).reason == "emergency_stop"


def test_one_failed_tick_is_a_fault_with_an_ordinary_recall(rig):
    break_every_tick(on_leg(rig, Leg.TRANSIT, 20), RuntimeError())
    del rig.run(1).context.flight.observe
    assert landed(rig).reason.startswith("internal_error")
    assert_latched(rig, "internal_error")


def test_a_broken_monitor_does_not_blind_the_others(rig):
    on_leg(rig, Leg.RING).vehicle.log_error = None
    assert rig.play("cover_closes").run(3).reasons >= {"internal_error", "cover_not_open"}


def test_a_mast_that_is_silent_since_a_restart_recalls_the_drone(rig):
    on_leg(rig, Leg.RING).play("mast_silent").kill().boot()
    assert rig.run(25).state is State.FLYING and landed(rig).reason.startswith("wind_silent")


def test_a_restart_raises_no_alarm(rig):
    on_leg(rig, Leg.RING).kill().run(20).boot()
    assert landed(rig).outcome == "completed" and not rig.alarms


def test_a_status_counts_an_order_only_once_a_tick_has_acted_on_it(rig):
    assert rig.run(1).give(Order.PAUSE).status.orders_taken == 0
    assert rig.run(1).status.orders_taken == 1


def test_the_fallback_takes_over_at_the_third_failed_tick_in_a_row(rig, monkeypatch):
    calls, flight = [], on_leg(rig, Leg.TRANSIT).context.flight
    monkeypatch.setattr(fallback, "bring_home", lambda *_: calls.append(rig.now))
    break_every_tick(rig, KeyError("a bug"))
    rig.run(2)
    del flight.observe
    rig.run(1)
    began_s = rig.now
    break_every_tick(rig, KeyError("a bug"))
    rig.run(4)
    assert [at - began_s for at in calls] == [3, 4]
    monkeypatch.setattr(fallback, "bring_home", lambda *_: 1 / 0)
    assert "recall_failed" in rig.run(1).reasons


@pytest.mark.parametrize(("free_mb", "full"), [(199.9, True), (200, False), (250, False)])
def test_free_space_is_looked_at_once_a_minute(rig, monkeypatch, free_mb, full):
    rig.run(1)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free_mb * 1e6))
    for seconds, noticed in ((59, False), (1, True)):
        rig.now += seconds
        rig.recorder.catch_up()
        assert any(rig.recorder.conditions()) == (full and noticed)


def test_the_newest_log_is_kept_whatever_its_size(make_rig):
    rig = make_rig(limits={"pilot": {"max_logs_mb": 0.05}})
    (logs := rig.run_dir / "tlogs").mkdir()
    for name in ("dock_t0-001", "dock_t0-002"):
        (logs / f"{name}.tlog").write_bytes(bytes(100_000))
    assert rig.run(70) and [log.stem for log in logs.iterdir()] == ["dock_t0-002"]


def test_an_error_is_logged_once_for_a_run_of_failed_ticks_and_lasts_ten_seconds(rig, caplog):
    flight = on_leg(rig, Leg.TRANSIT, 5, homeward=True).context.flight
    for _ in range(2):
        caplog.clear()
        break_every_tick(rig, KeyError("a bug"))
        assert [len(rig.run(1) and caplog.records) for _ in range(3)] == [1, 1, 1]
        del flight.observe
        assert "internal_error" in rig.run(9).context.alarms.active
        assert "internal_error" not in rig.run(1).context.alarms.active


def test_each_flights_log_is_numbered_and_stamped_with_the_wall_time(rig):
    assert (rig.status.orders_taken, rig.status.photos) == (0, 0)
    logs = record_calls(rig, rig.vehicle, "start_log")
    for _ in range(3):
        down(on_leg(rig, Leg.UNDER_ROTOR).recall())
    assert [path.name for _, path, _ in logs] == [f"dock_t0-00{k}.tlog" for k in (1, 2, 3)]
    assert [flight.number for flight in rig.journal.flights()] == [1, 2, 3]
    assert {round(offset_s, 3) for *_, offset_s in logs} == {round(rig.wall() - rig.now, 3)}
