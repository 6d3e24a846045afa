import json

import numpy as np
import pytest

from uav_inspection_planner.formats.forecasts import parse_forecast, read_forecast
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.forecast import HUB
from uav_inspection_planner.model.geo import Frame

from ..forecasts import HOUR, MIDSUMMER, open_meteo, utc

WALNEY = Frame(54.04, -3.52)
PLACE = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
TWO_ROWS = "2025-06-21T00:00Z,{0}\n2025-06-21T01:00Z,{0}\n"


def parsed(text):
    return parse_forecast(text.encode())


def test_a_real_forecast_in_local_time_and_american_units_is_converted(shared):
    path = shared / "wind" / "open-meteo_forecast_toronto_mph.json"
    forecast, raw = read_forecast(path), json.loads(path.read_text())["hourly"]
    assert forecast.time_s[0] == utc("2026-03-04T05:00")
    assert forecast.gust[10][0] == pytest.approx(np.array(raw["wind_gusts_10m"]) * 0.44704)
    assert forecast.rain_mm_h.max() == pytest.approx(max(raw["precipitation"]) * 25.4)
    assert forecast.temperature_c[0, 0] == pytest.approx((raw["temperature_2m"][0] - 32) / 1.8)
    far, land = forecast.doubts(WALNEY)
    assert "km from the farm" in far
    assert "cell_selection=sea" in land


def test_a_real_csv_keeps_each_height(shared):
    forecast = read_forecast(shared / "wind" / "open-meteo_archive_44.04N95.20W.csv")
    assert (forecast.speed[10][0, 0], forecast.speed[100][0, 0]) == (5.46, 10.15)
    assert forecast.assumptions == ("the forecast has no gusts",)


@pytest.mark.parametrize("name", ["wind_speed_10m", "windspeed_10m"])
def test_open_meteos_speeds_are_km_h_unless_it_says_otherwise(name):
    forecast = parsed(open_meteo(units={name: None}, **{name: [36, 18]}, wind_gusts_10m=[72, 36]))
    assert forecast.speed[10].tolist() == [[10, 5]]
    assert forecast.preceding
    assert forecast.doubts(WALNEY) == []


def test_local_times_take_the_offset_and_unix_times_do_not():
    document = json.loads(open_meteo(head={"utc_offset_seconds": 7200}, wind_speed_10m=[1, 1]))
    assert parsed(json.dumps(document)).time_s[0] == MIDSUMMER - 2 * HOUR
    document["hourly"]["time"] = [int(MIDSUMMER), int(MIDSUMMER + HOUR)]
    assert parsed(json.dumps([document])).time_s[0] == MIDSUMMER


def test_members_and_models_are_kept_apart():
    forecast = parsed(
        open_meteo(
            wind_speed_10m_icon=[36, 36],
            wind_speed_10m_member01_icon=[18, 18],
            wind_speed_10m_member01_gefs=[72, np.nan],
            wind_speed_10m_member02_gefs=[np.nan, np.nan],
            precipitation_member01_icon=[2, 2],
            precipitation_probability_icon=[90, 90],
        )
    )
    assert forecast.speed[10][:, 0].tolist() == [10, 5, 20]
    assert np.array_equal(forecast.rain_mm_h[:, 0], [np.nan, 2, np.nan], equal_nan=True)
    assert forecast.member(1).rain_mm_h.tolist() == [[2, 2]]


def test_showers_and_snow_count_as_rain():
    text = open_meteo(wind_speed_10m=[1, 1], rain=[0, 1], showers=[2, 0], snowfall=[0, 0.7])
    assert parsed(text).rain_mm_h[0] == pytest.approx([2, 2])


def test_a_csv_with_several_tables_gives_all_that_is_hourly_or_quicker():
    forecast = parsed(
        f"{PLACE}54.0,-3.5,0.0,3600,Europe/London,BST\n\n"
        "time,wind_speed_10m (km/h)\n2025-06-21T01:15,99\n\n"
        "time,precipitation (mm)\n2025-06-21T01:15,0.5\n2025-06-21T01:30,0\n\n"
        "time,wind_speed_10m (kn),wind_gusts_10m (m/s),visibility (ft)\n"
        "2025-06-21T01:00,0,1,1000\n2025-06-21T02:00,36,20,NaN\n\n"
        "time,wind_speed_10m_max (km/h)\n2025-06-21,50\n2025-06-22,50\n"
    )
    assert (forecast.time_s - MIDSUMMER).tolist() == [0, 900, 1800, 3600]
    assert forecast.speed[10][0, 2] == pytest.approx(9.26)
    assert forecast.gust[10].tolist() == [[1, 20, 20, 20]]
    assert (forecast.rain_mm_h[0, 1], forecast.visibility_m[0, 0]) == (2, 304.8)


def test_a_plain_table_states_its_units_and_heights_in_its_names():
    forecast = parsed(
        "Forecast for Walney\n"
        "Time;Wind at hub (kn);Gust;Wind direction;rain_mm_h;Temp (°F);RH %;Visibility [km];Note\n"
        "21.06.2025 02:00+01:00;3,6;36;SW;0,2;32;80;1,5;\n"
        "21.06.2025 01:00+01:00;3,6;36;SW;0,2;32;80;1,5;newest first\n"
    )
    assert (forecast.time_s[0] - MIDSUMMER, forecast.assumptions) == (0, ())
    assert (forecast.speed[HUB][0, 0], forecast.gust[HUB][0, 0]) == pytest.approx((1.852, 18.52))
    assert (forecast.from_deg[10][0, 0], forecast.visibility_m[0, 0]) == (225, 1500)
    assert forecast.temperature_c[0, 0] == pytest.approx(0)
    assert (forecast.rain_mm_h[0, 0], forecast.humidity_pct[0, 0]) == (0.2, 80)


@pytest.mark.parametrize(
    ("label", "height", "speed"),
    [("wind_m_s", 10, 36), ("speed_100m_km_h", 100, 10), ("WindSpeed 80 m (m/s)", 80, 36)],
)
def test_a_speed_may_be_named_in_many_ways(label, height, speed):
    assert parsed(f"time,{label}\n" + TWO_ROWS.format(36)).speed[height][0, 0] == speed


def test_what_a_plain_table_leaves_unsaid_is_reported():
    forecast = parsed("time,speed,gust\n2025-06-21 00:00,5,7\n2025-06-21 01:00,5,7\n")
    assert (forecast.time_s[0], forecast.speed[10][0, 0]) == (MIDSUMMER, 5)
    assert [note.split()[-1] for note in forecast.assumptions] == ["UTC", "m/s", "sea"]


def test_a_plain_table_may_hold_an_ensemble_by_rows_or_by_columns():
    rows = parsed("time,member,wind\n" + TWO_ROWS.format("a,3") + TWO_ROWS.format("b,9"))
    columns = parsed("time,wind_member1,wind_member2,rain\n" + TWO_ROWS.format("3,9,1"))
    assert rows.speed[10].tolist() == columns.speed[10].tolist() == [[3, 3], [9, 9]]
    assert columns.rain_mm_h.tolist() == [[1, 1], [1, 1]]


def test_missing_wind_and_long_breaks_are_not_covered():
    times = [0, 1, 2, 3, 4, 20, 21]
    lines = [f"{MIDSUMMER + t * HOUR:.0f},{'' if t == 2 else 5}" for t in times]
    covered = parsed("\n".join(["time,wind", *lines])).coverage
    assert ((np.array(covered.pairs()) - MIDSUMMER) / HOUR).tolist() == [[0, 1], [3, 4], [20, 21]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "empty"),
        ("<html>Sign in</html>", "web page"),
        ('{"error": true, "reason": "Daily limit exceeded"}', "Daily limit exceeded"),
        ('{"daily": {}}', "no hourly values"),
        ('{"hourly": {"time": [], "wind_speed_10m": []}}', "at least two times"),
        ('{"hourly": {"time": ["2025-06-21T00:00"], "wind_speed_10m": []}}', "for each time"),
        ('{"hourly": 3}', "hourly is malformed"),
        ('[{"latitude": 1}, {"latitude": 2}]', "several places"),
        (f"location_id,{PLACE}", "several places"),
        (open_meteo(wind_speed_10m=[1, 2])[:-9], "not valid JSON"),
        (open_meteo(wind_speed_10m=[np.nan] * 2), "no wind speeds"),
        (open_meteo(wind_speed_10m=[1, np.nan, 1]), "no two wind speeds in a row"),
        (open_meteo(wind_speed_10m=[1, 1], units={"wind_speed_10m": "bft"}), "not a unit"),
        (
            open_meteo(wind_speed_10m=[1, 1], head={"utc_offset_seconds": None, "timezone": "CET"}),
            "no utc_offset_seconds",
        ),
        ("time,wind\n" + TWO_ROWS.format(-999), "line 2: wind cannot be -999"),
        ("time,wind\n" + TWO_ROWS.format("inf"), "line 2: wind cannot be inf"),
        ("time,wind\n" + TWO_ROWS.format("calm"), "line 2: wind is 'calm'"),
        ("time,wind\n" + TWO_ROWS.format("3,5"), "line 2: 3 values under 2"),
        ("time,wind\n" + TWO_ROWS.format(3) * 2, "line 4: this time comes twice"),
        ("time,wind,speed\n" + TWO_ROWS.format("3,9"), "the same thing"),
        ("time,wind\n02/03/2025 01:00,3\n02/03/2025 02:00,3\n", "day or month first"),
        ("time,wind\n2025-02-30 01:00,3\n2025-02-30 02:00,3\n", "no such time"),
        ("time,wind\n0,3\n3600,3\n", "line 2: '0' is not a time"),
        ("a,b\n1,2\n", "no table with a `time` column"),
    ],
)
def test_a_forecast_that_cannot_be_trusted_is_refused_with_the_cause(tmp_path, text, cause):
    (path := tmp_path / "forecast").write_text(text)
    with pytest.raises(InputError, match=f"^{path}: .*{cause}"):
        read_forecast(path)
