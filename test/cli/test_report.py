import json
import shutil
from contextlib import closing

import pytest

from uav_inspection_planner import place
from uav_inspection_planner.formats.site_file import write_site
from uav_inspection_planner.formats.summary_file import FORMAT_VERSION
from uav_inspection_planner.operations.records.journal import Journal
from uav_inspection_planner.operations.states.machine import State

from ..farms import DATA, farm_at
from ..photos import contents, flown
from ..rig import Rig
from ..sites import site_with

FARM = farm_at([(0, 0), (0, 1500)])


@pytest.fixture(scope="module")
def site():
    return site_with(FARM, {0: [0], 1: [1]})


@pytest.fixture(scope="module")
def computers(site, tmp_path_factory):
    folders = [tmp_path_factory.mktemp("dock ? #") for _ in site.docks]
    for folder, dock in zip(folders, site.docks, strict=True):
        flown(site, folder, dock=dock.id, camera=dock.id == "T0")
    return folders


@pytest.fixture
def report(cli, tmp_path):
    def report(site, *folders):
        write_site(site, tmp_path / "site.json")
        result = cli("report", tmp_path / "site.json", *folders, "-o", tmp_path / "out")
        if result.status == 0:
            result.summary = json.loads((tmp_path / "out" / "summary.json").read_text())
            result.page = (tmp_path / "out" / "report.html").read_text()
        return result

    return report


def test_the_journals_of_two_computers_make_one_report_and_stay_as_they_were(
    report, site, computers, tmp_path
):
    before = list(map(contents, computers))
    summary = report(site, *computers).summary
    assert (summary["inspected"], summary["remaining"]) == (["T0", "T1"], [])
    logs = {(tmp_path / "out" / flight["tlog"]).resolve() for flight in summary["flights"]}
    assert {folder for log in logs for folder in computers if log.is_relative_to(folder)} == {
        *computers
    }
    assert list(map(contents, computers)) == before


def test_unconfirmed_photos_are_named_in_the_summary_the_terminal_and_the_page(
    report, site, computers
):
    result = report(site, *computers)
    (warning,) = result.summary["warnings"]
    assert warning.startswith("Unconfirmed photos: 8 of 16 photos, at T1.")
    assert result.summary["unconfirmed"] == ["T1"] and result.summary["coverage"] == {}
    assert warning in result.out and warning in result.page


def test_a_flight_in_progress_is_no_failure_and_an_old_copy_does_not_count(report, site, tmp_path):
    rig = Rig(site, tmp_path / "run").start().until_state(State.FLYING).run(100)
    shutil.copytree(tmp_path / "run", tmp_path / "copy", ignore=shutil.ignore_patterns("*-shm"))
    before = contents(tmp_path / "copy")
    for folder in "run", "copy":
        result = report(site, tmp_path / folder)
        (flight,) = result.summary["flights"]
        assert (flight["outcome"], flight["reason"]) == ("in_progress", "")
        assert flight["flown_s"] > 60 and "failed" not in result.out
        assert "is in progress" in result.page and "T0 failed" not in result.page
    assert contents(tmp_path / "copy") == before
    rig.finish().recorder.catch_up()
    flights = report(site, tmp_path / "run", tmp_path / "copy", tmp_path / "run").summary["flights"]
    assert [flight["outcome"] for flight in flights] == ["completed"]


def test_a_drone_that_is_overdue_is_not_called_in_progress(report, site, tmp_path):
    rig = Rig(site, tmp_path / "run").start().until_state(State.FLYING).run(60).play("link_lost")
    rig.play("motors_stop").until(lambda: "overdue" in rig.reasons, 2000).run(20)
    summary = report(site, tmp_path / "run").summary
    assert summary["flights"][0]["outcome"] == "failed" and "overdue" in summary["reasons"]["T0"]
    assert ("overdue", "error") in [(a["reason"], a["level"]) for a in summary["alarms"]]


def test_after_a_new_placement_a_former_docks_flights_and_work_still_count(
    cli, report, site, computers, tmp_path
):
    today = place(FARM, site.config, old=site, forbidden=["T1"])
    assert [dock.id for dock in today.docks] == ["T0"]
    before = list(map(contents, computers))
    for folders, inspected in (computers, ["T0", "T1"]), (computers[1:], ["T1"]):
        result = report(today, *folders)
        assert (sorted(result.summary["inspected"]), result.summary["remaining"]) == (inspected, [])
        assert sorted(flight["dock"] for flight in result.summary["flights"]) == inspected
        assert "no longer has a dock on T1" in result.page
    assert list(map(contents, computers)) == before

    for folder in computers:
        shutil.copytree(folder, tmp_path / "run", dirs_exist_ok=True)
    assert "T1 flight 1" in cli("campaign", tmp_path / "site.json", tmp_path / "run").out
    cli("campaign", tmp_path / "site.json", tmp_path / "run", "--new")
    summary = report(today, tmp_path / "run").summary
    assert (summary["flights"], summary["inspected"]) == ([], [])


def test_a_journal_of_the_first_release_is_read_and_not_migrated(cli, tmp_path):
    run = shutil.copytree(DATA / "run_v1", tmp_path / "run")
    before = contents(run)
    assert cli("report", run / "site.json", run, "-o", tmp_path).status == 0
    assert json.loads((tmp_path / "summary.json").read_text())["remaining"] == ["T1"]
    assert contents(run) == before


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_the_summary_keeps_every_field_of_each_version(report, site, computers, version):
    old = json.loads((DATA / f"summary_v{version}.json").read_text())
    new = report(site, *computers).summary
    assert (old["format_version"], new["format_version"]) == (version, FORMAT_VERSION)
    flights = old["flights"][-1], new["flights"][0]
    for before, now in (old, new), flights, [flight["photos"][0] for flight in flights]:
        assert before.keys() <= now.keys()
        for key, value in before.items():
            assert None in (value, now[key]) or type(value) is type(now[key]), key


@pytest.mark.parametrize(
    ("content", "message"), [(None, "no journals"), (b"", "no journals"), (b"x" * 999, "x.sqlite")]
)
def test_a_folder_with_no_usable_journal_is_refused(
    report, site, computers, tmp_path, content, message
):
    (tmp_path / "run" / "journals").mkdir(parents=True)
    if content is not None:
        (tmp_path / "run" / "journals" / "x.sqlite").write_bytes(content)
    result = report(site, computers[0], tmp_path / "run")
    assert result.status == 2 and message in result.err and not (tmp_path / "out").exists()


def test_a_journal_of_another_farm_is_refused(report, site, tmp_path):
    other = site_with(farm_at([(0, 0)], origin=(40, 10)))
    with closing(Journal(tmp_path / "run", other, "T0", 0)):
        result = report(site, tmp_path / "run")
    assert result.status == 2 and "run/journals/dock_t0.sqlite" in result.err
