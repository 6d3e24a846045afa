import json
import shutil
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest

from uav_inspection_planner.formats.site_file import read_site
from uav_inspection_planner.operations.records.summary import journals

from ..forecasts import hours, open_meteo

DATA = Path(__file__).parents[1] / "data"
SITE = DATA / "site_v1.json"
CLEARING = {"wind_speed_10m": hours(14, h0_9=50), "wind_direction_10m": hours(270)}


@pytest.fixture
def schedule(cli, tmp_path):
    def schedule(*flags, site=SITE, text=None, **columns):
        (tmp_path / "forecast.json").write_text(text or open_meteo(**CLEARING | columns))
        out = tmp_path / "out"
        result = cli("schedule", site, "--forecast", tmp_path / "forecast.json", "-o", out, *flags)
        if out.exists():
            result.json = json.loads((out / "schedule.json").read_text())
            docks = result.json["docks"]
            result.turbines = {t for d in docks for s in d["sorties"] for t in s["turbines"]}
        return result

    return schedule


def fields(value):
    if isinstance(value, dict):
        return {(key, *rest) for key, inner in value.items() for rest in fields(inner) | {()}}
    return set().union(*map(fields, value)) if isinstance(value, list) else set()


def test_the_windows_and_the_finish_are_written_and_printed(schedule):
    result = schedule()
    first = result.json["windows"][0]
    assert (result.status, first["start"], first["ended_by"]) == (
        0,
        "2025-06-21T10:00:00Z",
        "darkness",
    )
    assert "2025-06-21T10:15" < result.json["finish"] < "2025-06-21T12:00"
    assert f"Finish: Sat 21 Jun {result.json['finish'][11:16]}" in result.out
    assert result.turbines == set(read_site(SITE).farm.ids)
    assert "does not cover the present" in result.err
    assert result.json["unknown"] == ["rain", "temperature", "icing", "visibility"]


def test_every_field_of_version_1_is_still_written(schedule):
    stored = json.loads((DATA / "schedule_v1.json").read_text())
    result = schedule(wind_speed_10m_member01=hours(14), wind_speed_10m_member02=hours(12))
    assert fields(stored) <= fields(result.json)
    assert result.json["ensemble"]["earliest"] < result.json["ensemble"]["latest"]


def test_a_current_forecast_is_scheduled_from_now(schedule):
    now = datetime.now(timezone.utc)
    result = schedule(first=f"{now - timedelta(hours=5):%Y-%m-%dT%H:00}")
    assert result.json["start"] >= f"{now:%Y-%m-%dT%H:%M}"


def test_work_that_does_not_fit_has_no_finish_and_exits_1(schedule):
    result = schedule("--start", "2025-06-22T23:00+02:00")
    assert (result.status, result.json["finish"], result.json["windows"]) == (1, None, [])
    assert "Not in this forecast" in result.out


def test_only_what_a_run_has_left_is_scheduled(schedule, tmp_path):
    run = shutil.copytree(DATA / "run_v1", tmp_path / "run")
    site = read_site(run / "site.json")
    with journals(run, site, ["T0"], 0) as [journal]:
        journal.new_campaign(0, ["T1"])
    assert schedule("--run", run, site=run / "site.json").turbines == {"T1"}
    assert schedule("--turbine", "T0", site=run / "site.json").turbines == {"T0"}


@pytest.mark.parametrize(
    ("flags", "text", "cause"),
    [
        (["--start", "tomorrow"], None, "not a time"),
        (["--start", "2026-01-01"], None, "before the start"),
        (["--turbine", "X"], None, "no turbine X"),
        (["--run", "nowhere"], None, "no journals"),
        ([], "{}", "forecast.json: it has no hourly"),
    ],
)
def test_bad_input_writes_nothing(schedule, tmp_path, flags, text, cause):
    result = schedule(*flags, text=text)
    assert (result.status, cause in result.err, (tmp_path / "out").exists()) == (2, True, False)
