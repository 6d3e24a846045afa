"""What a wind file states is applied, or the file is refused."""

import subprocess
import sys

import pytest

from uav_inspection_planner.formats.tables.stamps import utc_text
from uav_inspection_planner.model.errors import InputError

from ..test_nmea import MDA, MWD, RELATIVE
from .test_values import examine, first


@pytest.mark.parametrize(
    ("name", "value"),
    [("dir (tens of degrees)", 27), ("Wind dir (deg x10)", None), ("DD (decadegrees)", 27)]
    + [("dir (01-36)", 27), ("wind_dir_rad", 4.712389), ("Direction [radians]", -1.5707963)]
    + [("dir (0-7)", 6), ("dir (0 to 31)", 24), ("dir (0.1 deg)", 2700), ("dir (0-360)", 270)]
    + [("wind_to_direction", 90), ("Direction (blowing towards)", 90), ("dir_10_deg", 270)]
    + [("Direction (degrees from true north)", 270), ("Direction (16 points)", "W")]
    + [("Dir relative to north", 270), ("dir (mag)", None), ("dir (1-16)", None)]
    + [("dir (points)", None), ("Direction (mils)", None), ("Wind dir 10 m (deg)", 270)],
)
def test_a_directions_unit_is_applied_or_refused(tmp_path, name, value):
    text = f"speed,{name}\n5,{value or 12}\n"
    if value is None:
        with pytest.raises(InputError, match=name[-4:-1]):
            examine(tmp_path, text)
    else:
        assert examine(tmp_path, text)[0].from_deg == pytest.approx([270])


@pytest.mark.parametrize(
    "text",
    [
        "Wind direction in tens of degrees\nspeed,dir\n10,27",
        "speed,dir\nm/s,rad\n10,4.712389",
        "Wind,Wind speed\nW,10",
        "Wind speed class,Wind speed,Wind direction source,Wind direction\nlow,10,mast,270",
        "2-m friction velocity (m/s),wdsp,wddir\n1,10,270",
        "# DD : wind direction (in degrees)\n# FF : wind speed (in 0.1 m/s)\nFF,DD\n100,270",
    ],
)
def test_columns_are_chosen_by_their_values_and_by_the_legend(tmp_path, text):
    assert first(examine(tmp_path, text)[0])[:2] == pytest.approx((10, 270))


@pytest.mark.parametrize(
    "text",
    [
        "time,ws,ws\nheight,10,80\nunit,m/s,m/s\n2024-03-13,4,7",
        "time,ws,ws\nm/s,m/s,m/s\nHeight (m),80,10\n2024-03-13,7,4",
        "ws,ws,time\nm/s,m/s,\n80,10,height\n7,4,2024-03-13",
        "time,ws,ws\n,10,80\n2024-03-13,4,7",
        "time,ws,ws\n,10 m,80 m\n2024-03-13,4,7",
        "Height,10,80\ntime,ws,ws\n2024-03-13,4,7",
        "time,height,ws\n2024-03-13,10,4\n2024-03-13,80,7",
        "time,Sensor height (m),ws\n2024-03-13,80,7",
        "1,x,,,2019,41,-70,0,1,1\nabout\nSpeed,Direction,Speed\nm/s,degrees,m/s\n50,50,80\n4,9,7",
    ],
)
def test_a_row_or_a_column_of_heights_is_applied(tmp_path, text):
    record, _ = examine(tmp_path, text)
    assert (record.height_m, record.speed.tolist()) == (80, [7])


@pytest.mark.parametrize(
    "text",
    [
        "Site Timezone,2,Data Timezone,-5\ntime,ws\n2024-03-13 07:00,5",
        "Source,Id,Time Zone,Local Time Zone\nNSRDB,1,-5,2\ntime,ws\n2024-03-13 07:00,5",
        "# All times are in UTC+5:30\ntime,ws\n2024-03-13 17:30,5",
        "UTC offset = -300 minutes\ntime,ws\n2024-03-13 07:00,5",
        "UTC offset: -5\ntime,ws\n2024-03-13 07:00,5",
        "Time zone: (UTC-05:00) Eastern\ntime,ws\n2024-03-13 07:00,5",
        "time_JST,ws\n2024-03-13 21:00,5",
        "Date,Time (CET),ws\n2024-03-13,13:00,5",
        "Year,Month,Day,Hour (EST),ws\n2024,3,13,7,5",
        "time,timezone,ws\n2024-03-13 13:00,Europe/Berlin,5\n2024-03-13 13:00,UTC,5",
        "Local time,Time UTC,ws\n2024-03-13 07:00,2024-03-13 12:00,5",
        "Time (America/Los_Angeles),ws\n2024-03-13 05:00,5",
    ],
)
def test_a_time_zone_is_applied_wherever_it_is_stated(tmp_path, text):
    assert utc_text(examine(tmp_path, text)[0].time_s[0]) == "2024-03-13T12:00:00Z"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Time zone: Eastern\ntime,ws\n2024-03-13 07:00,5", "'Eastern' is not understood"),
        ("Time (IST),ws\n2024-03-13 07:00,5", "IST.* give --time-zone"),
        ("Date/Time (LST),ws\n2024-03-13 07:00,5", "LST.* give --time-zone"),
        ("station,time,ws\nA,2024-03-13,5\nB,2024-03-14,6", r"2 locations \(station: A, B\)"),
        ("time,lat,lon,ws\n2024-03-13,54,3,5\n2024-03-13,55,3,6", "2 locations"),
        ("time,point,ws\n2024-03-13,A,5\n2024-03-13,B,6", "2 locations"),
        (
            "location_id,latitude,utc_offset_seconds\n0,54,0\n1,55,0\n\n"
            "location_id,time,wind_speed_10m (km/h)\n0,2024-03-13T00:00,5\n1,2024-03-13T00:00,6",
            "2 locations",
        ),
        ("speed (0.1 kn)\n50", "'0.1' in the column"),
        ("speed (m/s x 10)\n50", "'x 10' in the column"),
        ("speed (m/h)\n50", "not understood"),
        ("speed (leagues)\n50", "'leagues' in the column"),
    ],
)
def test_a_statement_that_cannot_be_applied_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        examine(tmp_path, text)


def test_a_height_that_changes_from_time_to_time_is_not_the_sensors(tmp_path):
    record, _ = examine(tmp_path, "time,height,ws\n2024-03-13,1.5,4\n2024-03-14,2,7")
    assert (record.height_m, len(record)) == (None, 2)


def test_a_moving_ship_and_counted_rows_are_one_location(tmp_path):
    text = "id,time,lat,lon,ws\n1,2024-03-13,54,3,5\n2,2024-03-14,55,3,6"
    assert len(examine(tmp_path, text)[0]) == 2


@pytest.mark.parametrize(
    "prefix",
    ["2024-03-13 13:00:0{}.000+01:00,", "[2024-03-13 12:00:0{}] ", "171033120{}.000 "]
    + ["171033120{}000;N;", "\\s:mast,c:171033120{}*5B\\", "13/03/2024,12:00:0{}\t"]
    + ["20240313T12000{}Z ", "13 Mar 2024 12:00:0{} ", "Mar 13, 2024 12:00:0{} PM: "],
)
@pytest.mark.parametrize("line", [MWD, MDA, RELATIVE])
def test_an_nmea_log_may_have_a_time_before_each_sentence(tmp_path, prefix, line):
    record, _ = examine(tmp_path, "".join(prefix.format(n) + line.decode() for n in range(3)))
    assert (record.time_s - 1_710_331_200).tolist() == [0, 1, 2]


def test_odd_lines_among_plain_ones_keep_their_order_and_their_numbers(tmp_path):
    text = 'speed,note\n1,a\n"2,5",b\n3,"two\nlines"\n# a comment\n"4","c"\n,d\n5\n'
    record, findings = examine(tmp_path, text)
    assert record.speed.tolist() == [1, 2.5, 3, 4, 5]
    assert findings.dropped["no speed"].first == "line 8"


def test_half_of_a_character_in_json_is_passed_over(tmp_path):
    assert len(examine(tmp_path, '[{"speed": 5, "id": "\\ud800"}]')[0]) == 1


def test_a_pilot_loads_no_heavy_library():
    modules = ", ".join(
        f"uav_inspection_planner.formats.{name}"
        for name in ("site_file", "nmea", "winds", "drones_file", "layouts", "areas")
    )
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "pyarrow", "pyogrio"} & set(loaded)
