import itertools
import math
import shutil
import sqlite3
from contextlib import closing

import pytest

from uav_inspection_planner import place
from uav_inspection_planner.formats.site_file import read_site
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.farm import Farm
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.model.task import Task
from uav_inspection_planner.operations.fleet.peers import Announcement, Peers
from uav_inspection_planner.operations.fleet.requests import carry_out
from uav_inspection_planner.operations.ports.dock import Cover, DockStatus
from uav_inspection_planner.operations.records.journal import Journal
from uav_inspection_planner.operations.records.snapshots import snapshots
from uav_inspection_planner.operations.records.work_record import WorkRecord, read_record
from uav_inspection_planner.operations.states.machine import State

from ..farms import DATA, box_at, farm_at, grid
from ..rig import Rig
from ..sites import QUICK_GATE, config_with, site_with
from .flights import landed, on_leg
from .telemetry import readings_at, record_calls

FARM = farm_at(grid(4, 1, 500))


@pytest.fixture(scope="module")
def old():
    return site_with(FARM, {0: [0, 1], 3: [3, 2]}, config_with(gate=QUICK_GATE))


@pytest.fixture(scope="module")
def without_t3(old):
    return place(FARM, old.config, old=old, forbidden=["T3"])


@pytest.fixture(scope="module")
def with_wreck(old):
    return place(FARM, old.config, old=old, no_fly=[box_at(0, 900, 50, 950)])


@pytest.fixture(scope="module")
def half_done(old, tmp_path_factory):
    """The folder of dock T3, which finished one of its turbines and died, and its last record."""
    rig = Rig(old, tmp_path_factory.mktemp("t3"), "T3")
    rig.start().until(lambda: any(rig.status.work.values())).recall()
    (finished,) = landed(rig).turbines
    rig.kill()
    return rig.run_dir, finished, rig.equipment.peers.board.records["T3"]


def exchange(*rigs):
    for rig in rigs:
        for board in (other.equipment.peers.board for other in rigs):
            rig.equipment.peers.board.merge((), board.records.values(), board.landed)


def moved(rig, site):
    rig.kill().site = site
    return rig.boot()


def confirm(rig, dock):
    carry_out(rig.pilot, "confirm_landed", "the operator", {"dock": dock})
    return rig


def remaining(rig):
    return {name for name, done in rig.status.work.items() if not done}


def test_a_dead_docks_work_is_taken_over_once_an_operator_says_it_is_down(
    half_done, without_t3, tmp_path
):
    folder, finished, _ = half_done
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    rig = Rig(without_t3, tmp_path).start().run(300)
    assert rig.reason == "airspace_changing" and not rig.true_flights
    assert "of T3 has" in rig.status.condition.detail

    confirm(rig, "T3").run(1).kill().boot().finish()
    flown = [name for flight in rig.journal.flights() for name in flight.plan.turbines]
    assert sorted([*flown, finished]) == list(FARM.ids) and all(rig.journal.work().values())
    assert ("confirm_landed T3", "the operator") in [entry[1:] for entry in rig.journal.orders()]


def test_the_record_of_a_dock_with_its_own_computer_outlives_it(half_done, old, tmp_path):
    _, finished, record = half_done
    witness = Rig(old, tmp_path / "t0")
    witness.equipment.peers.board.merge(records=[record])
    site = place(FARM, old.config, old=old, forbidden=["T3"], docks=["T2"])
    newcomer = Rig(site, tmp_path / "t2", "T2")
    exchange(confirm(moved(witness.run(1), site).run(1), "T3"), newcomer)
    assert remaining(newcomer.run(2)) == {"T2", "T3"} - {finished}
    assert not newcomer.kill().boot().equipment.airspace.handover.awaited


def test_a_finish_from_before_this_campaign_does_not_count(half_done, old, without_t3, tmp_path):
    shutil.copytree(half_done[0], tmp_path, dirs_exist_ok=True)
    rig = Rig(old, tmp_path)
    rig.journal.new_campaign(rig.wall() + 3600)
    assert remaining(moved(rig, without_t3)) == set(FARM.ids)


def test_a_turbine_left_out_of_the_campaign_stays_out_when_it_moves(old, without_t3, tmp_path):
    for dock in ("T0", "T3"):
        with closing(Journal(tmp_path, old, dock, 0)) as journal:
            journal.new_campaign(100, ["T1", "T2"])
    assert remaining(Rig(without_t3, tmp_path)) == {"T1", "T2"}


def test_no_drone_launches_while_another_is_out_under_the_old_site(old, with_wreck, tmp_path):
    out, ready = (
        on_leg(Rig(old, tmp_path / "a", "T3"), Leg.TRANSIT),
        Rig(with_wreck, tmp_path / "b"),
    )
    assert moved(out, with_wreck).run(1).equipment.site is not with_wreck
    assert out.equipment.site.docks == old.docks
    ready.start()
    while out.context.flight is not None:
        exchange(out, ready)
        assert not ready.run(5).drone.armed and out.run(5)
    assert out.journal.flights()[0].outcome == "completed"
    exchange(out.run(2), ready)
    assert ready.run(90).drone.armed and out.equipment.site is with_wreck


def test_a_pilot_does_not_vouch_for_a_drone_that_it_cannot_find(with_wreck, tmp_path):
    rig = on_leg(confirm(Rig(with_wreck, tmp_path / "a"), "T3"), Leg.TRANSIT).kill()
    rig.run_dir = tmp_path / "an empty folder"
    assert "T0" in rig.boot().run(10).equipment.airspace.handover.awaited


def test_a_journal_that_has_moved_on_refuses_the_old_site(old, without_t3, with_wreck, tmp_path):
    for site, words in ((without_t3, "another site"), (with_wreck, "moved on to a later site")):
        rig = moved(Rig(old, tmp_path / words), site)
        with pytest.raises(InputError, match=words):
            moved(rig, old)


def test_an_unserved_turbine_is_work_that_remains_but_is_not_waited_for(old, tmp_path):
    capped = old.config.override({"placement": {"max_turbines": 2}})
    site = place(FARM, capped, old=old, forbidden=["T3"])
    rig = confirm(Rig(site, tmp_path), "T3")
    assert remaining(rig) == {"T0", "T1"} and set(rig.journal.work()) == set(FARM.ids)
    with pytest.raises(InputError, match="no dock serves T2"):
        carry_out(rig.pilot, "queue", "", {"turbines": ["T2"]})


def test_a_version_1_journal_carries_on_with_a_turbine_added_and_one_removed(tmp_path):
    shutil.copytree(DATA / "run_v1", tmp_path, dirs_exist_ok=True)
    first = read_site(tmp_path / "site.json")
    added = farm_at(
        [(0, 0), (0, 500), (0, 900)], (first.farm.turbines[0].lat, first.farm.turbines[0].lon)
    )
    site = place(Farm((first.farm.turbines[0], added.turbines[2])), first.config, old=first)
    with closing(Journal(tmp_path, site, "T0", 0)) as journal:
        journal.adopt_site()
        assert journal.work() == {"T2": False} and journal.work(1) == {"T0": True, "T1": True}
        flight = journal.flights(1)[1]
        assert len(flight.photos) == 16
        assert flight.plan.waypoints[0][:2] == pytest.approx(site.deck_xy("T0"), abs=0.01)


@pytest.mark.parametrize(
    ("dock", "same_airspace", "reason"),
    [("T0", True, "second_pilot"), ("T3", False, "site_differs")],
)
def test_another_pilot_for_this_dock_or_under_another_site_stops_all_flying(
    old, with_wreck, tmp_path, dock, same_airspace, reason
):
    rig = Rig(old, tmp_path, peers=(peers := Peers(lambda: rig.now)))
    peers.hear(Announcement(peers.process, ["T0"], "itself"))
    peers.hear(Announcement("friend", ["T3"], old.airspace_fingerprint))
    on_leg(rig, Leg.TRANSIT, 5)
    other = Announcement(
        "other", [dock], (old if same_airspace else with_wreck).airspace_fingerprint
    )
    rig.watchers.append(lambda: peers.hear(other))
    assert landed(rig).reason.startswith(reason)
    assert rig.run(400).reason == reason and len(rig.true_flights) == 1
    rig.watchers.clear()
    assert rig.until_state(State.TAKING_OFF, 900)


def test_a_version_2_journal_opens_whole(tmp_path):
    shutil.copytree(DATA / "run_v2", tmp_path, dirs_exist_ok=True)
    with closing(Journal(tmp_path, read_site(tmp_path / "site.json"), "T0", 0)) as journal:
        (flight,) = journal.flights()
        assert flight.turbines == ("T0", "T2", "T1") and len(flight.photos) == 24
        assert journal.work() == {"T0": True, "T1": False, "T2": True, "T3": True}
        assert journal.closures()["vessel"].radius_m == 40 and list(journal.records()) == ["T3"]
        assert {dock for dock, _ in journal.landed()} == {"T0", "T3"}
        assert journal.orders()[-1][1:] == ("queue T1", "a test")


@pytest.mark.parametrize(("began_s", "left_out"), [(940, True), (939.5, False), (5000, True)])
def test_a_turbine_stays_out_only_if_its_old_dock_was_given_the_same_campaign(
    old, without_t3, tmp_path, began_s, left_out
):
    for dock, at_s in (("T0", 1000), ("T3", began_s)):
        with closing(Journal(tmp_path, old, dock, 0)) as journal:
            journal.new_campaign(at_s, ["T1", "T2"])
    assert remaining(Rig(without_t3, tmp_path)) == {"T1", "T2"} | (set() if left_out else {"T3"})


def test_pilots_have_fifteen_seconds_to_hear_each_other_after_a_change(with_wreck, tmp_path):
    rig = Rig(with_wreck, tmp_path).start()
    assert "airspace_changing" not in rig.run(14).reasons
    assert "airspace_changing" in rig.run(1).reasons


def test_a_record_has_the_time_of_each_task_that_is_the_docks_own_to_tell(old, tmp_path):
    with closing(Journal(tmp_path, old, "T3", 0)) as journal:
        assert journal.record()[2:] == (0, 0, {Task("T3"): math.inf, Task("T2"): math.inf})
        journal.new_campaign(100, ["T2"])
        journal.touch(150)
        assert journal.record()[2:] == (150, 100, {Task("T3"): -math.inf, Task("T2"): math.inf})
        journal._write("UPDATE tasks SET inherited = 1")
        assert Task("T2") not in journal.record().tasks
        journal._write("UPDATE tasks SET finished_s = 170")
        record = journal.record()
        assert (record.written_s, record.tasks[Task("T2")]) == (170, 170)
        assert WorkRecord.decode(record.encode()) == record


def test_a_version_1_journal_gives_its_record_unchanged(tmp_path):
    shutil.copytree(DATA / "run_v1", tmp_path, dirs_exist_ok=True)
    with closing(sqlite3.connect(next(tmp_path.glob("journals/*.sqlite")))) as db:
        record = read_record(db, read_site(tmp_path / "site.json"))
    assert record.tasks == {Task("T0"): -math.inf, Task("T1"): math.inf}


def record_of_t3(old, written_s, **finished):
    tasks = {Task(name): at for name, at in finished.items()}
    return WorkRecord("T3", old.fingerprint, written_s, 0, tasks)


@pytest.mark.parametrize(("kept_s", "kept_stands"), [(499, False), (500, False), (501, True)])
def test_of_a_dead_docks_journal_and_the_record_kept_of_it_the_later_stands(
    old, without_t3, tmp_path, kept_s, kept_stands
):
    with closing(Journal(tmp_path, old, "T3", 0)) as dead:
        dead.touch(500)
    with closing(Journal(tmp_path, old, "T0", 0)) as journal:
        journal.keep_record(record_of_t3(old, kept_s, T3=400))
    with closing(Journal(tmp_path, without_t3, "T0", 0)) as journal:
        journal.adopt_site()
        assert journal.work()["T3"] == kept_stands
        assert journal.records()["T3"].written_s == max(kept_s, 500)


@pytest.mark.parametrize("kinds", [*itertools.product([None, False, True], repeat=2)])
def test_simulated_work_is_never_taken_over_as_real_or_the_other_way(
    old, without_t3, tmp_path, kinds
):
    for dock, simulated in zip(("T3", "T0"), kinds, strict=True):
        with closing(Journal(tmp_path, old, dock, 0)) as journal:
            if simulated is not None:
                journal.dedicate(simulated)
    with closing(Journal(tmp_path, without_t3, "T0", 0)) as journal:
        journal.adopt_site()
        assert bool(journal.records()) == (set(kinds) != {False, True})


@pytest.mark.parametrize("known", ["T2", "T3"])
@pytest.mark.parametrize(
    ("campaigns", "at_s", "counts"), [(1, 50, True), (2, 99, False), (2, 100, True)]
)
def test_a_finish_counts_from_the_start_of_any_campaign_but_the_first(
    old, without_t3, tmp_path, known, campaigns, at_s, counts
):
    with closing(Journal(tmp_path, old, "T0", 100)) as journal:
        for _ in range(campaigns - 1):
            journal.new_campaign(100)
    with closing(Journal(tmp_path, without_t3, "T0", 0)) as journal:
        journal.adopt_site()
        journal.inherit({"T3": record_of_t3(old, 200, **{known: at_s})})
        assert [name for name, done in journal.work().items() if done] == [known] * counts


def test_nothing_launches_until_a_record_that_was_heard_is_in_the_list(old, without_t3, tmp_path):
    rig = confirm(Rig(without_t3, tmp_path), "T3").run(20)
    handover, board = rig.equipment.airspace.handover, rig.equipment.peers.board
    kept = record_calls(rig, rig.journal, "keep_record")
    board.merge(records=[record_of_t3(old, 200, T3=50), WorkRecord("T9", "unrelated", 1, 0, {})])
    rig.pilot.watch()
    assert handover.inheriting and "connecting" in rig.reasons
    assert not rig.run(2).equipment.airspace.handover.inheriting and "T3" not in remaining(rig)
    rig.recorder.finish(Task("T0"), 1)
    assert not handover.inheriting
    assert [record.dock for _, record in rig.run(2) and kept] == ["T3"]


@pytest.mark.parametrize(
    ("armed", "present", "vouches"),
    [
        (False, False, True),
        (True, True, False),
        (None, True, True),
        (None, False, False),
        (None, None, False),
    ],
)
def test_a_pilot_vouches_for_a_disarmed_drone_or_an_unheard_one_that_the_dock_senses(
    with_wreck, tmp_path, armed, present, vouches
):
    rig = Rig(with_wreck, tmp_path)
    dock = None if present is None else DockStatus(Cover.CLOSED, present, True)
    readings = readings_at(rig.now, dock=dock, armed=armed)
    rig.pilot.watch(readings._replace(drone=None) if armed is None else readings)
    assert ("T0" not in rig.equipment.airspace.handover.awaited) == vouches


def test_a_flight_under_the_present_site_keeps_it_through_a_restart(old, with_wreck, tmp_path):
    site = place(FARM, old.config, old=with_wreck, no_fly=[box_at(0, 700, 50, 750)])
    rig = on_leg(confirm(Rig(site, tmp_path), "T3"), Leg.UNDER_ROTOR)
    assert {change for _, change in rig.journal.landed()} == {site.allocation.earlier[1].change}
    assert rig.kill().boot().run(1).equipment.site is site


def test_a_former_dock_shows_only_the_turbines_of_its_last_campaign(old, without_t3, tmp_path):
    for dock in ("T0", "T3"):
        with closing(Journal(tmp_path, old, dock, 0)) as journal:
            journal._write("UPDATE tasks SET finished_s = 50 WHERE turbine = 'T3'")
            journal.new_campaign(100, ["T1", "T2"])
    with snapshots(without_t3, [tmp_path]) as (serving, former):
        assert (former.dock.id, former.work()) == ("T3", {"T2": False})
        assert former.work(1) == {"T3": True, "T2": False}
        assert serving.work() == {"T1": False, "T2": False}
