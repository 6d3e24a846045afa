"""Journals as others see them: a report's snapshots, the summary, and a pilot in a new folder."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from uav_inspection_planner.formats.drones_file import Drone
from uav_inspection_planner.model.errors import InputError, UnavailableError
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.records import snapshots as module
from uav_inspection_planner.operations.records.claim import claim_drone
from uav_inspection_planner.operations.records.journal import Journal
from uav_inspection_planner.operations.records.snapshots import former_journals, snapshots
from uav_inspection_planner.operations.records.summary import journals, summarise
from uav_inspection_planner.operations.safety.conditions import Condition, Reason
from uav_inspection_planner.planning.placement import place

from ..farms import farm_at, grid
from ..rig import Rig
from ..sites import QUICK_GATE, config_with
from .flights import on_leg


def summary_of(site, *folders, **options):
    with snapshots(site, folders) as found:
        return summarise(found, **options)


def test_a_flight_is_in_progress_until_its_drone_is_given_up(rig):
    on_leg(rig, Leg.RING)
    (flight,) = summary_of(rig.site, rig.run_dir).flights
    assert (flight.outcome, flight.reason) == ("in_progress", "")
    rig.play("link_lost").until(lambda: "overdue" in rig.reasons).run(2)
    (flight,) = summary_of(rig.site, rig.run_dir).flights
    assert flight.outcome == "failed" and flight.reason.startswith("overdue")


def test_a_journal_at_rest_is_read_without_leaving_a_trace(rig):
    folder = rig.start().kill().run_dir / "journals"
    (folder / "cut_short.sqlite").touch()
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert summary_of(rig.site, rig.run_dir).remaining == ("T0", "T1")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_of_two_copies_of_a_journal_the_later_counts_and_paths_lead_to_it(pair, tmp_path):
    rig = Rig(pair, tmp_path / "dock", camera=True).kill()
    shutil.copytree(rig.run_dir, tmp_path / "old")
    rig.boot().start().finish().journal.set_photo_file(1, min(rig.journal.photos(1)), "a.jpg")
    for folders in ([tmp_path / "old", rig.run_dir], [rig.run_dir, tmp_path / "old"]):
        summary = summary_of(pair, *folders, paths_from=tmp_path / "report", reasons={"T0": "x"})
        (flight,) = summary.flights
        assert (summary.inspected, summary.remaining, summary.reasons) == (("T0", "T1"), (), {})
        assert flight.tlog == "../dock/tlogs/dock_t0-001.tlog"
        assert [photo.file for photo in flight.photos[:2]] == ["../dock/a.jpg", None]
    rig.kill()


def test_a_folder_with_no_journal_and_a_foreign_database_are_refused(rig, tmp_path):
    (other := tmp_path / "other" / "journals").mkdir(parents=True)
    with pytest.raises(InputError, match="other: no journals here"):
        summary_of(rig.site, rig.run_dir, other.parent)
    with closing(sqlite3.connect(other / "a.sqlite")) as db:
        db.execute("CREATE TABLE notes (text)")
    with pytest.raises(InputError, match="a.sqlite.*not a pilot's journal"):
        summary_of(rig.site, other.parent)


@pytest.mark.parametrize("changes", [4, 5])
def test_a_journal_that_changes_while_it_is_copied_is_copied_again(rig, monkeypatch, changes):
    left, copy = list(range(changes)), shutil.copyfile

    def copy_and_disturb(source, target):
        copy(source, target)
        if left:
            with closing(Journal(rig.run_dir, rig.site, "T0", 0)) as journal:
                journal.add_order(left.pop(), "x" * 9000, "a test")

    monkeypatch.setattr(module.shutil, "copyfile", copy_and_disturb)
    if changes == 5:
        with pytest.raises(InputError, match="dock_t0.sqlite: it keeps changing"):
            summary_of(rig.site, rig.kill().run_dir)
    else:
        with snapshots(rig.site, [rig.kill().run_dir]) as (journal,):
            assert len(journal.orders()) == changes


def test_a_former_docks_flights_count_until_the_others_begin_a_new_campaign(tmp_path):
    farm, config = farm_at(grid(2, 1, 700)), config_with(gate=QUICK_GATE)
    old = place(farm, config, docks=["T0"])
    gone = Rig(old, tmp_path).start()
    gone.until(lambda: any(gone.status.work.values())).recall().run(400).kill()
    (done,) = (name for name, finished in gone.recorder.tasks.items() if finished)
    new = place(farm, config, old=old, docks=["T1"], forbidden=["T0"])
    with former_journals(old, tmp_path) as found:
        assert found == []
    with closing(Journal(tmp_path, new, "T1", gone.wall() + 10)) as journal:
        with former_journals(new, tmp_path) as (former,):
            assert former.dock.id == "T0" and sum(former.work().values()) == 1
            assert len(former.work()) == 2
        summary = summary_of(new, tmp_path)
        assert (summary.inspected, len(summary.flights)) == ((done.turbine,), 1)
        journal.new_campaign(gone.wall() - 200)
        assert summary_of(new, tmp_path).flights
        journal.new_campaign(gone.wall() + 20)
        summary = summary_of(new, tmp_path)
        assert (summary.inspected, summary.flights) == ((), ())


@pytest.fixture
def drone(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return Drone("T0", f"udpin://127.0.0.1:14540/{tmp_path}", 1)


def test_a_drone_has_one_pilot_until_that_lets_go(rig, drone):
    with claim_drone(rig.journal, drone, False):
        with pytest.raises(UnavailableError, match="another pilot"):
            claim_drone(rig.journal, drone, False)
        claim_drone(rig.journal, drone._replace(system_id=2), False).close()
    claim_drone(rig.journal, drone, False).close()


@pytest.mark.parametrize("remember", [True, False])
@pytest.mark.parametrize("flying", [True, False])
def test_faults_follow_a_drone_to_a_new_folder(make_rig, drone, tmp_path, remember, flying):
    first, second = make_rig(), make_rig()
    if flying:
        on_leg(first, Leg.UNDER_ROTOR)
    first.journal.set_latches([Condition(Reason.EMERGENCY_STOP, "pressed")])
    for rig in (first, first, second, second):
        claim_drone(rig.journal, drone, remember).close()
    carried = [Reason.EMERGENCY_STOP, *[Reason.INTERRUPTED] * flying] * remember
    assert [latch.reason for latch in second.journal.latches] == carried
    assert len(first.journal.latches) == 1
    assert (tmp_path / "state" / "uav_inspection_planner").exists() == remember


def test_without_a_state_folder_the_drones_folder_is_remembered_at_home(rig, drone, monkeypatch):
    monkeypatch.delenv("XDG_STATE_HOME")
    monkeypatch.setenv("HOME", str(rig.run_dir))
    claim_drone(rig.journal, drone, True).close()
    (pointer,) = (rig.run_dir / ".local" / "state" / "uav_inspection_planner").iterdir()
    assert pointer.read_text() == str(rig.journal.path)


def test_two_journals_that_one_dock_began_at_different_times_both_count(pair, tmp_path):
    for name, began_s in (("a", 100), ("b", 200)):
        Journal(tmp_path / name, pair, "T0", began_s).close()
    with snapshots(pair, [tmp_path / "a", tmp_path / "b"]) as found:
        assert [journal.last_s for journal in found] == [0, 0]


def test_no_journal_is_made_beside_one_of_another_site(pair, blades, tmp_path):
    Journal(tmp_path, pair, "T0", 0).close()
    (tmp_path / "journals" / "dock_t0.sqlite").rename(tmp_path / "journals" / "other.sqlite")
    with pytest.raises(InputError, match="another site"), journals(tmp_path, blades, ["T0"], 0):
        pass
    assert not (tmp_path / "journals" / "dock_t0.sqlite").exists()
