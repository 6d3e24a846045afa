import shutil
import sqlite3
from contextlib import closing

import pytest

from uav_inspection_planner.formats.site_file import read_site, write_site
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.operations.records.journal import Journal, Order
from uav_inspection_planner.operations.states.machine import State

from ..farms import DATA, farm_at, grid
from ..sites import site_with


@pytest.mark.parametrize("killed_at_s", [10, 18, 21, 23, 60, 150, 300, 420, 560])
@pytest.mark.parametrize("away_s", [3, 600])
def test_after_a_kill_at_any_moment_each_photo_is_taken_once(rig, killed_at_s, away_s):
    rig.start().run(killed_at_s).kill()
    rig.run(away_s).boot()
    flights = rig.finish().journal.flights()
    assert sum(len(flight.photos) for flight in flights) == len(rig.drone.photos) == 16
    assert [flight.outcome for flight in flights if flight.turbines] == ["completed"]


@pytest.mark.parametrize("request_name", ["upload_mission", "arm", "start_mission"])
def test_a_kill_in_the_middle_of_a_launch_loses_nothing(rig, request_name):
    def die_in_request(*arguments):
        delattr(rig.vehicle, request_name)
        rig.kill_in_request = True
        getattr(rig.vehicle, request_name)(*arguments)

    setattr(rig.vehicle, request_name, die_in_request)
    rig.start().until(lambda: rig.pilot is None).boot()
    assert all(rig.finish().status.work.values()) and len(rig.drone.photos) == 16


def test_a_recall_outlives_the_pilot(rig):
    rig.start().run(100).give(Order.RECALL)
    rig.kill()
    rig.run(5).boot()
    rig.until(lambda: not rig.drone.armed).run(200)
    assert [f.outcome for f in rig.journal.flights()] == ["recalled"]
    assert rig.state is State.STANDBY


def test_a_start_from_long_ago_does_not_launch(rig):
    rig.start().run(2).kill()
    rig.run(1000).boot()
    assert rig.run(200).state is State.STANDBY and not rig.true_flights


def test_a_new_campaign_for_a_chosen_few_keeps_the_old_record(rig, cli, tmp_path):
    write_site(rig.site, tmp_path / "site.json")
    rig.start().finish()
    assert cli("campaign", tmp_path / "site.json", tmp_path, "--new", "--turbine", "T1").status == 0
    assert rig.run(60).state is State.STANDBY
    assert [flight.turbines for flight in rig.start().finish().journal.flights()] == [("T1",)]
    assert rig.journal.work(1) == {"T0": True, "T1": True}

    result = cli("campaign", tmp_path / "site.json", tmp_path, "--photos", tmp_path / "photos.csv")
    assert "Inspected 1 of 1" in result.out
    assert len((tmp_path / "photos.csv").read_text().splitlines()) == 1 + 16 + 8


def test_only_one_pilot_holds_a_journal(rig):
    rig.journal.claim()
    with closing(Journal(rig.run_dir, rig.site, "T0", 0)) as second:  # noqa: SIM117
        with pytest.raises(InputError, match="another pilot"):
            second.claim()


def newer(path):
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")


def foreign(application_id):
    def spoil(path):
        with closing(sqlite3.connect(path)) as db:
            db.execute(f"PRAGMA application_id = {application_id}")

    return spoil


@pytest.mark.parametrize(
    ("spoil", "spacing", "message"),
    [
        (lambda path: None, 900, "another site"),
        (foreign(1), 1200, "not a pilot's journal"),
        (foreign(2**31 - 1), 1200, "not a pilot's journal"),
        (newer, 1200, "newer than this release"),
        (lambda path: path.write_text("not a database " * 20), 1200, "cannot use the journal"),
    ],
)
def test_a_journal_that_is_not_ours_is_refused_and_untouched(rig, spoil, spacing, message):
    rig.kill()
    spoil(path := rig.journal.path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=f"dock_t0.sqlite: .*{message}"):
        Journal(rig.run_dir, site_with(farm_at(grid(2, 1, spacing))), "T0", 0)
    assert path.read_bytes() == before


def test_a_version_1_journal_opens_whole(tmp_path):
    shutil.copytree(DATA / "run_v1", tmp_path, dirs_exist_ok=True)
    with closing(Journal(tmp_path, read_site(tmp_path / "site.json"), "T0", 0)) as journal:
        recalled, completed = journal.flights(1)
        assert (recalled.outcome, completed.outcome) == ("recalled", "completed")
        assert len(completed.photos) == 16 and len(journal.missions(recalled.number)) == 2
        assert journal.work(1) == {"T0": True, "T1": True} and journal.work() == {"T1": False}


@pytest.mark.parametrize("simulated", [True, False])
def test_simulated_and_real_flights_never_share_a_journal(rig, simulated):
    rig.journal.dedicate(simulated)
    rig.journal.dedicate(simulated)
    with pytest.raises(InputError, match=f"records {'simulated' if simulated else 'real'} flights"):
        rig.journal.dedicate(not simulated)
