import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from uav_inspection_planner.formats.site_file import read_site, write_site
from uav_inspection_planner.operations.records.journal import Journal
from uav_inspection_planner.sim.marks import painted_marks

from .. import truth
from ..farms import farm_at, grid
from ..ros import processes_marked, wait_for
from ..sites import config_with, site_with

BREEZE = "--wind-speed", 5, "--wind-from", 200


def command(*arguments):
    return [sys.executable, "-m", "uav_inspection_planner", *map(str, arguments)]


def run(*arguments):
    return subprocess.run(command(*arguments), capture_output=True, text=True)


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


@pytest.fixture
def site_file(tmp_path):
    site = site_with(farm_at(grid(2, 1)), config=config_with(battery={"change_min": 0.5}))
    write_site(site, tmp_path / "site.json")
    return tmp_path / "site.json"


def until_printed(process, text):
    assert any(text in line for line in process.stdout), f"it never printed {text}"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    result = run("demo", "-o", folder)
    assert result.returncode == 0, result.stdout + result.stderr
    return SimpleNamespace(folder=folder, out=result.stdout)


def index_of(folder):
    return list(csv.DictReader((folder / "index.csv").read_text().splitlines()))


def shows(path, colour):
    with Image.open(path) as image:
        return (np.abs(np.asarray(image, int) - colour).max(axis=2) < 60).sum() >= 10


def test_the_demo_inspects_its_turbines_through_a_split_and_a_recall(demo):
    summary, site = summary_of(demo.folder), read_site(demo.folder / "site.json")
    flights, docks = summary["flights"], {flight["dock"] for flight in summary["flights"]}
    assert len(site.farm) == 189 and len(docks) == 3 and "synthetic" in summary["wind_source"]
    served = sorted(name for dock in docks for name in site.dock(dock).turbines)
    assert (
        sorted(summary["inspected"]) == sorted(n for f in flights for n in f["turbines"]) == served
    )
    assert {flight["outcome"] for flight in flights} == {"recalled", "completed"}
    completed = [flight for flight in flights if flight["outcome"] == "completed"]
    assert len(completed) > len(docks)
    assert all(f["flown_s"] == pytest.approx(f["planned_s"], rel=0.05) for f in completed)
    for flight in flights:
        assert flight["battery_left"] >= 0.18
        assert truth.clearance(site, truth.logged(site, demo.folder / flight["tlog"])) >= 5
    assert (demo.folder / "report.html").stat().st_size and not processes_marked(demo.folder)


def test_the_demo_ends_by_naming_a_report_with_a_scans_photos(demo):
    scan = demo.folder / "scan"
    summary, site = summary_of(scan), read_site(scan / "site.json")
    assert demo.out.split()[-1] == str(scan / "report.html")
    (turbine,) = summary["inspected"]
    assert site.is_generic(turbine) and summary["coverage"][turbine] >= 0.95
    page = (scan / "report.html").read_text()
    photos = [photo for flight in summary["flights"] for photo in flight["photos"]]
    assert len(photos) > 100 and 'class="bad"' not in page
    assert all((scan / photo["file"]).is_file() and photo["file"] in page for photo in photos)


def test_each_painted_mark_is_in_a_photo_filed_under_its_blade_side_and_radius(demo):
    site, filed = read_site(demo.folder / "scan" / "site.json"), demo.folder / "blades"
    index, marks = index_of(filed), painted_marks(site, site.farm.ids[0])
    assert len(marks) == 6
    for mark in marks:
        same_blade = [row for row in index if int(row["blade"]) == mark.blade]
        away = {
            row["file"]: abs(float(row["radius_m"]) - mark.radius_m)
            for row in same_blade
            if row["side"] == mark.side
        }
        nearest = min(away, key=away.get)
        assert away[nearest] < 4 and shows(filed / nearest, mark.colour), mark
        assert not any(shows(filed / file, mark.colour) for file in away if away[file] > 12), mark


def test_the_simulated_cameras_card_is_filed_as_its_fetched_images_are(cli, demo, tmp_path):
    scan, filed, card = demo.folder / "scan", demo.folder / "blades", tmp_path / "card"
    card.mkdir()
    photos = [photo for flight in summary_of(scan)["flights"] for photo in flight["photos"]]
    kept = {k: photo for k, photo in enumerate(photos) if k % 9}
    for k, photo in kept.items():
        shutil.copy(scan / photo["file"], card / f"DSC{k:05}.JPG")
    assert (
        cli("photos", scan / "site.json", scan, "--from", card, "-o", tmp_path / "out").status == 0
    )
    files = [row["file"] for row in index_of(tmp_path / "out")]
    assert len(files) >= 0.8 * len(kept), "a quickened run on a busy machine has rough times"
    assert all((tmp_path / "out" / f).read_bytes() == (filed / f).read_bytes() for f in files)


def test_after_a_kill_the_same_command_carries_on_and_flies_nothing_twice(site_file, tmp_path):
    arguments = "sim", site_file, *BREEZE, "-o", tmp_path / "run"
    with subprocess.Popen(command(*arguments), stdout=subprocess.PIPE, text=True) as first:
        until_printed(first, "[1/2]")
        first.kill()
    wait_for(lambda: not processes_marked(tmp_path), "the nodes to die with their parent")
    assert run(*arguments).returncode == 0
    killed, second = summary_of(tmp_path / "run")["flights"]
    assert (killed["outcome"], second["outcome"]) == ("failed", "completed")
    assert sorted(killed["turbines"] + second["planned_turbines"]) == ["T0", "T1"]

    assert "--new-campaign" in run(*arguments).stdout
    assert len(summary_of(tmp_path / "run")["flights"]) == 2


def test_ctrl_c_leaves_a_summary_and_no_process(site_file, tmp_path):
    arguments = command("sim", site_file, *BREEZE, "-o", tmp_path / "run", "--speed", 20)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(arguments, start_new_session=True, **pipes) as process:
        until_printed(process, "flying")
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate()[1]
    assert process.returncode == 1 and "interrupted" in errors and "Traceback" not in errors
    assert summary_of(tmp_path / "run")["remaining"] and not processes_marked(tmp_path)


def test_a_steady_gale_ends_at_once_with_the_reason(site_file, tmp_path):
    result = run("sim", site_file, "--wind-speed", 12, "--wind-from", 0, "-o", tmp_path / "run")
    assert result.returncode == 1 and "wind_mean" in result.stderr
    assert summary_of(tmp_path / "run")["flights"] == []


def test_a_record_from_before_1970_is_flown_from_its_first_minute(site_file, tmp_path):
    rows = ["time,speed (m/s),direction", "1969-01-01 00:00,3,90", "1969-01-01 01:00,4,90"]
    (tmp_path / "wind.csv").write_text("\n".join(rows))
    result = run("sim", site_file, "--wind", tmp_path / "wind.csv", "-o", tmp_path / "run")
    assert result.returncode == 0, result.stdout + result.stderr
    with closing(Journal(tmp_path / "run", read_site(site_file), "T0", 0)) as journal:
        assert 0 < journal.flights()[0].started_s - journal.campaigns()[1] < 120


def test_days_of_storm_in_a_record_are_jumped(site_file, tmp_path):
    rows = [
        f"2020-01-{1 + h // 24:02d} {h % 24:02d}:00,{15 if h < 204 else 3},90" for h in range(230)
    ]
    (tmp_path / "wind.csv").write_text("\n".join(["time,speed (m/s),direction", *rows]))
    result = run("sim", site_file, "--wind", tmp_path / "wind.csv", "-o", tmp_path / "run")
    assert result.returncode == 0, result.stdout + result.stderr
    hours = (summary_of(tmp_path / "run")["flights"][0]["started_s"] - 1577836800) / 3600
    assert 203 < hours < 205


def test_a_journal_from_another_site_is_refused_and_left_alone(cli, site_file, tmp_path):
    other = site_with(farm_at(grid(3, 1)), {1: range(3)})
    with closing(Journal(tmp_path / "run", other, "T1", 0)):
        result = cli("sim", site_file, *BREEZE, "-o", tmp_path / "run")
    assert result.status == 2 and "another site" in result.err
    assert [path.name for path in (tmp_path / "run").rglob("*.*")] == ["dock_t1.sqlite"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "give either --wind"),
        (("--wind-speed", 3), "together"),
        (("--wind-speed", -3, "--wind-from", 0), "--wind-speed"),
        ((*BREEZE, "--dock", "T1"), "no dock on 'T1'"),
        ((*BREEZE, "--px4", "missing/px4"), "missing/px4"),
        ((*BREEZE, "--attach", 1, "--attach", 2), "instances"),
    ],
)
def test_bad_arguments_write_nothing(cli, site_file, tmp_path, arguments, message):
    result = cli("sim", site_file, "-o", tmp_path / "run", *arguments)
    assert result.status == 2 and message in result.err
    assert not (tmp_path / "run").exists()


def test_the_paper_profile_is_never_flown(cli, tmp_path):
    write_site(site_with(farm_at(grid(2, 1)), config=config_with("paper")), tmp_path / "s.json")
    result = cli("sim", tmp_path / "s.json", *BREEZE, "-o", tmp_path)
    assert result.status == 2 and "not safe to fly" in result.err


def test_without_ros_flying_says_what_to_install(cli, site_file, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    result = cli("sim", site_file, *BREEZE, "-o", tmp_path)
    assert result.status == 2 and "[ros]" in result.err
