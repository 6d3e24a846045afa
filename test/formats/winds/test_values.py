import json

import numpy as np
import pytest

from uav_inspection_planner.formats.findings import InputWarning
from uav_inspection_planner.formats.winds import WindChoices, examine_wind, read_wind, samples
from uav_inspection_planner.model.errors import InputError

from ..samples import write
from ..test_nmea import MWD, RELATIVE, sentence

MAST = (
    "Spd40m,Spd80mN,Spd80mS,Spd80mSMax,Spd80mNStd,Spd80mNMax,Dir38m,Dir78m\n4,8,7,11,1,12,38,78\n"
)


def examine(folder, text, **choices):
    return examine_wind(write(folder, text), WindChoices(**choices))


def first(record):
    return tuple(np.nan_to_num([record.speed[0], record.from_deg[0], record.gust[0]], nan=-1))


@pytest.mark.parametrize(
    "text",
    [
        "speed_m_s,from_deg,gust_m_s\n10,270,15",
        "Gust direction,Gust,Wind direction,Wind speed at hub height\n90,15,270,10",
        "Windgeschwindigkeit [km/h];Windrichtung;Spitzenböe\n36,0;270;54,0",
        "Vindhastighed;Vindretning;Vindstød\n10;V;15",
        "Windsnelheid (km/u);Windrichting;Windstoten\n36;west;54",
        "Vitesse du vent;Direction du vent;Rafales\n10;O;15",
        "speed,dir,gust\nkm/h,deg,km/h\n36,270°,54",
        "Units: km/h\nspeed,dir,gust\n36,270,54",
        "Wind speeds in km/h\n\nspeed,dir,gust\n36,270,54",
        "speed,dir,gust\n36 km/h,W,54km/h",
        "wind_kph,wind_degree,gust (m/s)\n36,270,15",
        "WS_ms_Min,WS_ms_Avg,WindDir_SD1_WVT,WindDir_D1_WVT,WS_ms_Max\n1,10,5,270,15",
        "Rotor speed,10-min mean wind (m s-1),WD,Max wind speed\n12,10,270,15",
        "u10,v10,gust\n10,0,15",
        "v,dir,vmax\n10,270,15",
        "FF (0.1 m/s),DD,FX (0.1 m/s)\n100,270,150",
        "date time speed dir gust\n2024-01-13 10:00 10 270 15",
        "time speed dir gust\n2024-01-13 10:00 10 270 15",
        '[{"speed": 10, "direction": 270, "gust": 15}]',
    ],
)
def test_columns_and_units_are_known_by_their_usual_names(tmp_path, text):
    assert first(examine(tmp_path, text)[0]) == pytest.approx((10, 270, 15))


@pytest.mark.parametrize("name", ["speed_kt", "Speed (knots)", "WindSpeedKnots", "Wind [Knoten]"])
def test_spellings_of_knots(tmp_path, name):
    assert read_wind(write(tmp_path, f"{name}\n36\n")).speed == pytest.approx([18.52])


def test_no_unit_means_metres_a_second_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="m/s is assumed; give --unit"):
        assert read_wind(write(tmp_path, "speed\n5,5\n")).speed == [5.5]


def test_the_files_own_unit_stands(tmp_path):
    with pytest.warns(InputWarning, match="--unit kn was not used"):
        assert read_wind(write(tmp_path, "speed (m/s)\n5\n"), unit="knots").speed == [5]


@pytest.mark.parametrize(
    ("height", "sensor", "values"), [(None, 80, (8, 78, 12)), (50, 40, (4, 38, -1))]
)
def test_the_highest_or_nearest_sensor_comes_with_its_own_gust(tmp_path, height, sensor, values):
    record, _ = examine(tmp_path, MAST, height_m=height)
    assert (record.height_m, first(record)) == (sensor, values)


@pytest.mark.parametrize(
    ("text", "height"),
    [
        ("speed\n5", 25),
        ("ws_1\n5", 25),
        ("ws100\n5", 100),
        ("Speed 100 ft [mph]\n5", 30.48),
        ("Sensor height: 60 m\nspeed\n5", 60),
    ],
)
def test_a_given_height_counts_only_where_the_file_has_none(tmp_path, text, height):
    assert examine(tmp_path, text, height_m=25)[0].height_m == pytest.approx(height)


def test_a_dead_sensor_gives_way_to_the_next(tmp_path):
    text = "Ch1_Anem_80.00m_N_Avg_m/s\tCh2_Anem_60.00m_N_Avg_m/s\n-1000\t6\n-1000\t7\n"
    with pytest.warns(InputWarning, match="has no readings"):
        assert read_wind(write(tmp_path, text)).height_m == 60


def test_an_older_nrg_export_describes_its_channels_above_the_table(tmp_path):
    text = (
        "Channel #\t1\nHeight\t50 m\nUnits\tmph\n\nChannel #\t7\nHeight\t48 m\nUnits\tdeg\n\n"
        "Date & Time Stamp\tCH1Avg\tCH1SD\tCH1Max\tCH7Avg\n1/13/2024 00:00\t10\t1\t20\t270\n"
    )
    record, _ = examine(tmp_path, text)
    assert (record.height_m, *first(record)) == pytest.approx((50, 4.4704, 270, 8.9408))


def test_dropped_rows_are_counted_by_reason(tmp_path):
    speeds = ["5", "", "NA", "-999", "9999", "99.9", "#DIV/0!", "6"]
    record, findings = examine(tmp_path, "dir,speed\n" + "".join(f"99,{s}\n" for s in speeds))
    assert (record.speed.tolist(), record.from_deg.tolist()) == ([5, 6], [99, 99])
    assert findings.messages()[1:] == [
        "dropped 5 rows: no speed (first at line 3)",
        "dropped 1 row: the speed is not a number (first at line 8)",
    ]


def test_a_speed_of_99_is_real_in_a_storm(tmp_path):
    assert len(read_wind(write(tmp_path, "speed (km/h)\n95\n99\n"))) == 2


def test_a_file_may_state_its_own_missing_value(tmp_path):
    assert len(examine(tmp_path, "Missing value: -1\nspeed\n5\n-1\n")[0]) == 1


def test_flags_choose_the_columns_of_a_table_with_no_header(tmp_path):
    choices = {"speed_column": "3", "direction_column": "1", "gust_column": "2"}
    assert first(examine(tmp_path, "270,15,10\n", **choices)[0]) == (10, 270, 15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("speed\n5\n\n-2\n", "line 4: the wind speed -2 is negative"),
        ("speed,gust\n5,-1\n", "line 2: the gust -1 is negative"),
        ("speed,dir\n5,400\n", "line 2: direction 400 is outside"),
        ("t,pressure\n0,1000\n", "no wind speed column; its columns are t, pressure"),
        ("270,5\n", "--speed-column"),
        ("speed,dir\n", "no rows"),
        ("speed,dir\nNA,5\n", "holds no wind speed"),
        ("speed,dir\n5,5,270\n", "line 2: 3 values for 2 columns"),
        ("wind speed (Bft)\n5\n", "Beaufort"),
        (json.dumps({"hourly": {"time": [0], "wind_speed_10m": []}}), "one length"),
        (json.dumps({"error": True}), "not an Open-Meteo response"),
        ("$GPZDA,195719,16,04,14,-02,00*63\n", "no usable MWD or MWV"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"input.csv: .*{cause}"):
        examine(tmp_path, text)


def test_only_the_hourly_table_of_an_open_meteo_csv_is_read(tmp_path):
    text = (
        "latitude,longitude,utc_offset_seconds\n54,-3,3600\n\n"
        "time,wind_speed_10m (km/h)\n1970-01-01T10:15,5\n\n"
        "time,wind_speed_10m (km/h),rain\n1970-01-01T01:00,36,0\n1970-01-01T02:00,72,0\n\n"
        "time,temperature_2m_max (°C)\n1970-01-01,9\n"
    )
    with pytest.warns(InputWarning, match="second table starts at line 11"):
        record = read_wind(write(tmp_path, text))
    assert (record.time_s.tolist(), record.speed.tolist()) == ([0, 3600], [10, 20])


def test_too_many_rows_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(samples, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="limit of 10 rows"):
        examine(tmp_path, "speed\n" + "5\n" * 11)


def test_an_nmea_log_takes_its_times_from_the_clock_sentences(tmp_path):
    clocks = sentence("GPZDA,000010,01,01,1970,,"), sentence("GPRMC,000011.5,A,,,,,,,010170,,")
    log = b"".join(clock + RELATIVE + b"\x00\xff" + MWD for clock in clocks)
    record = read_wind(write(tmp_path, log))
    assert (record.time_s.tolist(), record.from_deg.tolist()) == ([10, 11.5], [120, 120])


def test_a_log_of_mwv_needs_the_sensors_bearing(tmp_path):
    path = write(tmp_path, RELATIVE * 2)
    with pytest.warns(InputWarning, match="--bearing-offset"):
        assert read_wind(path).time_s is None
    assert read_wind(path, bearing_offset_deg=90).from_deg.tolist() == [30, 30]
