import json
import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest

from uav_inspection_planner.formats.site_file import read_site, write_site
from uav_inspection_planner.operations.records.journal import Journal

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
    rows.insert(204, "2020-01-09 11:58,15,90")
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
