"""Small files, each with one trait of a real one that is easy to misread."""

import json
from pathlib import Path

import pytest

from uav_inspection_planner.formats.site_file import read_site

FOLDER = Path(__file__).parents[1] / "data" / "misread"
CASES = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("name", CASES)
def test_an_awkward_file_gives_its_right_values(cli, name):
    case = CASES[name]
    found = json.loads(cli(case["command"], FOLDER / name, "--json", *case.get("args", [])).out)
    if turbines := found.get("turbines"):
        found = turbines[0] | {
            "first": [turbines[0]["lat"], turbines[0]["lon"]],
            "last_lon": turbines[-1]["lon"],
            "ids": [turbine["id"] for turbine in turbines],
        }
    for key in case.keys() - {"command", "args", "or_refuse"}:
        assert found[key] == pytest.approx(case[key], abs=2e-6 if turbines else 0.006), key


def place(cli, folder, flag, areas):
    return cli("place", FOLDER / "farm.csv", flag, areas, "--no-report", "-o", folder / "site.json")


@pytest.mark.parametrize("name", ["nofly.kml", "nofly_circle.geojson", "nofly_world_mask.geojson"])
def test_an_awkward_area_reaches_the_site(cli, tmp_path, name):
    assert place(cli, tmp_path, "--no-fly", FOLDER / name).status == 0
    assert len(read_site(tmp_path / "site.json").no_fly) == 1


@pytest.mark.parametrize("flag", ["--no-fly", "--boundary"])
def test_an_area_with_latitude_and_longitude_swapped_is_refused(cli, tmp_path, flag):
    result = place(cli, tmp_path, flag, FOLDER / "nofly_swapped.geojson")
    assert result.status == 2
    assert "swapped" in result.err
    assert not (tmp_path / "site.json").exists()


def test_any_other_far_area_gets_one_warning(cli, tmp_path):
    (far := tmp_path / "far.kml").write_text((FOLDER / "nofly.kml").read_text().replace("-3", "3"))
    result = place(cli, tmp_path, "--no-fly", far)
    assert result.status == 0
    assert result.err.count("km from the farm") == result.err.count("warning: the no-fly") == 1


def test_wind_shows_the_prevailing_direction(cli):
    assert "from 202.5° (SSW)" in cli("wind", FOLDER / "heights_row.srw").out
