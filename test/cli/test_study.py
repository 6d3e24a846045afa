import csv
import json

import pytest

from ..farms import WALNEY_FIVE
from ..planning.study.records import hourly, write_csv

PAPER = "--profile", "paper"
ONE = *PAPER, "--max-turbines", 5, "--max-wind", 8


@pytest.fixture
def wind(tmp_path):
    return write_csv(tmp_path / "wind.csv", hourly([2, 4] * 120, gust=[3, 6] * 120))


@pytest.fixture
def study(cli, tmp_path):
    def study(wind, *flags, layout=WALNEY_FIVE):
        result = cli("study", layout, "--wind", wind, "-o", tmp_path / "out", *flags)
        if (path := tmp_path / "out" / "study.json").exists():
            result.json = json.loads(path.read_text())
        return result

    return study


def test_the_default_sweep_covers_the_papers_cases_and_the_recommended_limit(study, wind):
    result = study(wind, *PAPER)
    swept = {(o["max_turbines"], o["max_wind_m_s"]) for o in result.json["options"]}
    assert swept == {(p, limit) for p in (5, 8, 10) for limit in (6, 8, 10)}
    assert "Recommended wind limit: 10 m/s" in result.out


def test_the_table_and_the_files_agree(study, wind, tmp_path):
    result = study(wind, "--max-turbines", 5, "--max-wind", 6)
    (option,) = result.json["options"]
    (row,) = csv.DictReader((tmp_path / "out" / "study.csv").read_text().splitlines())
    median = option["seasons"]["all"]["median_days"]
    assert (result.status, result.json["format_version"]) == (0, 1)
    assert (int(row["docks"]), float(row["median_days"])) == (option["docks"], median)
    assert f"{median:.1f} / " in result.out
    assert f"{median:.1f} days" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_one_start_gives_one_finish(study, wind):
    result = study(wind, *ONE, "--start", "2021-03-02T13:00+01:00")
    finish = result.json["options"][0]["finish"]
    assert result.json["start"] == "2021-03-02T12:00:00Z" < finish < "2021-03-02T13:00:00Z"
    assert f"the last landing is {finish}" in result.out
    assert "outside the record" in study(wind, *ONE, "--start", "2022-01-01").err


def test_blades_need_a_model_and_take_longer_than_rings(study, wind, tmp_path):
    (layout := tmp_path / "farm.csv").write_text("id,lat,lon\nA,54,-3.5\nB,54.01,-3.5\n")
    flags = *ONE[2:], "--hub-height", 100, "--rotor-diameter", 120, "--inspection"
    assert "--turbine-model" in study(wind, *flags, "blades", layout=layout).err
    rings, blades = (
        study(wind, *flags, kind, "--turbine-model", "generic", layout=layout).json["options"][0]
        for kind in ("ring", "blades")
    )
    assert blades["calm_hours"] > 2 * rings["calm_hours"]


def test_with_no_feasible_option_it_says_why_and_exits_1(study, wind, tmp_path):
    layout = tmp_path / "farm.csv"
    layout.write_text("id,lat,lon\n<b>far,54,-3.5\nB,54.5,-3.5\n")
    result = study(wind, *ONE, layout=layout)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert result.status == 1
    assert "infeasible: " in result.out
    assert "&lt;b&gt;far" in page
    assert "<b>far" not in page


def test_a_record_with_no_dates_needs_to_be_given_some(study, tmp_path):
    wind = tmp_path / "bare.csv"
    wind.write_text("speed,direction\n" + "3,270\n" * 240)
    refused = study(wind, *ONE)
    assert refused.status == 2
    assert "bare.csv" in refused.err
    assert "--first-sample DATE and --step MIN" in refused.err
    assert not (tmp_path / "out").exists()
    record = study(wind, *ONE, "--first-sample", "2021-06-01", "--step", 60).json["record"]
    assert (record["first"], record["last"]) == ("2021-06-01T00:00:00Z", "2021-06-11T00:00:00Z")


def test_a_layout_with_no_sizes_is_refused_for_flying(study, wind, tmp_path):
    layout = tmp_path / "farm.csv"
    layout.write_text("id,lat,lon\nA,54,-3.5\n")
    result = study(wind, layout=layout)
    assert result.status == 2
    assert "--hub-height and --rotor-diameter" in result.err


def test_an_input_is_never_overwritten(cli, wind, tmp_path):
    wind = wind.rename(tmp_path / "study.csv")
    result = cli("study", WALNEY_FIVE, "--wind", wind, "-o", tmp_path)
    assert result.status == 2
    assert "is an input file" in result.err


def test_a_file_in_the_folders_place_is_refused(cli, wind):
    result = cli("study", WALNEY_FIVE, "--wind", wind, "-o", wind / "out")
    assert result.status == 2
    assert "a file is in the way" in result.err


def test_blackpool_logs_gusts_only_when_strong(study, shared):
    result = study(shared / "wind" / "midas_blackpool_1090_1969.csv", "--unit", "kn", *ONE)
    assert result.json["recommendation"]["max_wind_m_s"] is None
    assert "too few gusts" in result.out
    assert len(result.json["options"][0]["seasons"]) == 5
