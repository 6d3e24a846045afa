"""The manual's walk-throughs, run as written. test/nodes/test_dock_guide.py has the third."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from . import ros  # noqa: F401
from .pages import REPO, commands


@pytest.fixture
def shell(tmp_path):
    for folder in ("test", "examples", "uav_inspection_planner"):
        (tmp_path / folder).symlink_to(REPO / folder)

    def run(lines):
        assert lines
        program = f'uav-inspect() {{ "{sys.executable}" -m uav_inspection_planner "$@"; }}'
        script = "\n".join(["set -ex", program, *lines])
        result = subprocess.run(
            ["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stdout + result.stderr

    return run


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def test_inspecting_your_own_farm(shell, tmp_path):
    shell(commands("docs/planning.md"))
    assert list((tmp_path / "out" / "routes").glob("*.plan"))
    assert len(summary(tmp_path / "out" / "run")["inspected"]) == 5


def test_planning_a_scan(shell, tmp_path):
    shell(commands("docs/blades.md", "Try it"))
    routes = json.loads((tmp_path / "out" / "scan" / "routes.json").read_text())
    assert routes["coverage"]["1-B10"] > 0.95


def test_testing_in_sitl(shell, tmp_path):
    sections = ["1. Fly a campaign", "2. Break something", "The run's folder"]
    sections += ["On PX4 SITL"] * bool(os.environ.get("PX4_BINARY"))
    shell([line for section in sections for line in commands("docs/flying.md", section)])
    covered = summary(tmp_path / "out" / "cover")
    assert ("cover_not_open", "error") in [(a["reason"], a["level"]) for a in covered["alarms"]]
    assert {flight["landed"] for flight in covered["flights"]} == {"dock"}
    assert not covered["remaining"] and (tmp_path / "out" / "photos.csv").exists()
