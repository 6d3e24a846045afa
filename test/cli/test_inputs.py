import json
from dataclasses import asdict

import click
import pytest

from uav_inspection_planner.cli.inputs import layout_options, load_wind, wind_file_options
from uav_inspection_planner.formats.layouts import LayoutChoices
from uav_inspection_planner.formats.winds import WindChoices, read_wind

from ..formats.samples import write


def test_real_wind_files_give_the_values_computed_apart(cli, shared):
    for case in json.loads((shared / "expected.json").read_text())["wind"]:
        found = json.loads(cli("wind", shared / case["file"], "--json", *case["args"]).out)
        for key in ("samples", "mean_speed", "max_gust"):
            assert found[key] == pytest.approx(case[key], abs=0.006), (case["file"], key)


def test_real_layouts_give_the_values_computed_apart(cli, shared):
    for case in json.loads((shared / "expected.json").read_text())["layouts"]:
        found = json.loads(cli("layout", shared / case["file"], "--json", *case["args"]).out)
        first = found["turbines"][0]
        assert len(found["turbines"]) == case["turbines"], case["file"]
        assert [first["lat"], first["lon"]] == pytest.approx(case["first"], abs=1e-6), case["file"]


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("nmea_gofree_merrimac.log", {"samples": 141, "start": "2014-04-16T19:57:19Z"}),
        ("nrg_symphoniepro_004310_meas.txt", {"height_m": 85, "start": "2022-03-17T05:00:00Z"}),
        ("windographer_brightwind_dayfirst.txt", {"end": "2016-01-10T23:50:00Z"}),
        ("open-meteo_forecast_toronto_mph.json", {"start": "2026-03-04T05:00:00Z"}),
        ("midas-open_uk-mean-wind-obs_bracknell_1991.csv", {"height_m": None}),
    ],
)
def test_heights_and_zones_come_from_real_files(cli, shared, name, facts):
    assert json.loads(cli("wind", shared / "wind" / name, "--json").out).items() >= facts.items()


def test_wind_shows_what_it_understood_and_warns_on_stderr(cli, tmp_path):
    result = cli("wind", write(tmp_path, "Zeit;Wind\n13.03.2024 14:30;5,5\n13.03.2024 14:40;\n"))
    assert all(fact in result.out for fact in ("semicolons", "Wind, in m/s", "5.50 m/s"))
    assert all(fact in result.err for fact in ("--unit", "dropped 1 row: no speed"))


def test_layout_shows_what_it_understood(cli, tmp_path):
    result = cli("layout", write(tmp_path, "Name;Länge;Breite\nA1;7,5;54,5\n"), "--hub-height", 90)
    assert all(fact in result.out for fact in ("Breite, Länge", "54.500000", "--hub-height 90"))


@pytest.mark.parametrize("command", ["layout", "wind"])
def test_a_missing_file_or_a_folder_is_bad_input(cli, tmp_path, command):
    for path in (tmp_path / "absent.csv", tmp_path):
        result = cli(command, path, "--json")
        assert (result.status, result.out) == (2, "")
        assert str(path) in result.err


def test_a_command_can_take_both_sets_of_options():
    @click.command()
    @layout_options
    @click.option("--other")
    @wind_file_options
    def both(layout_flags, other, wind_flags):
        return layout_flags, other, wind_flags

    arguments = ["--sheet", "a", "--wind-sheet", "b", "--height", "80", "--other", "c"]
    found = both.main(arguments, standalone_mode=False)
    assert found == (LayoutChoices(sheet="a"), "c", WindChoices(height_m=80, sheet="b"))


@pytest.mark.parametrize("height", [None, 80])
def test_planning_is_told_when_the_sensors_height_is_assumed(tmp_path, capsys, height):
    path, flags = write(tmp_path, "speed\n5\n"), WindChoices("m/s", height)
    assert load_wind(path, flags).height_m == read_wind(path, **asdict(flags)).height_m == height
    assert ("10 m; give --height" in capsys.readouterr().err) == (height is None)


def test_a_layout_may_give_each_turbines_deck(cli, tmp_path):
    text = "lat,lon,deck_height_m,deck_bearing_deg\n54,-3,21.5,0\n54.01,-3,,-90\n"
    turbines = json.loads(cli("layout", write(tmp_path, text), "--json").out)["turbines"]
    decks = [(turbine["deck_height_m"], turbine["deck_bearing_deg"]) for turbine in turbines]
    assert decks == [(21.5, 0), (None, 270)]
    assert "21.5      0.0" in cli("layout", write(tmp_path, text)).out
