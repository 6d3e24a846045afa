import datetime

import pytest

from uav_inspection_planner.formats.winds import WindChoices, examine_wind
from uav_inspection_planner.model.errors import InputError

from ..samples import write, write_workbook

MOMENT = datetime.datetime(2024, 3, 13, 14, 30)
UNIX = MOMENT.replace(tzinfo=datetime.timezone.utc).timestamp()


def read(folder, times, header="time", **choices):
    text = f"{header};speed\n" + "".join(f"{time};{n}\n" for n, time in enumerate(times))
    return examine_wind(write(folder, text), WindChoices(**choices))[0]


@pytest.mark.parametrize(
    "text",
    ["2024-03-13T14:30:00Z", "2024-03-13 15:30:00.000+01:00", "2024-03-13T09:30-0500"]
    + ["2024/03/13 14:30", "13/03/2024 14:30", "3/13/24 2:30 PM", "13.03.2024 14.30"]
    + ["13-03-2024 14:30 UTC", "13 Mar 2024 14:30", "13-Mar-24 14:30", "March 13, 2024 2:30 pm"]
    + ["13. März 2024 14:30", "13 mars 2024 14h30", "13 mrt 2024 14:30", "202403131430"]
    + ["20240313T143000Z", "1710340200", "1710340200000", "45364,6041667"],
)
def test_spellings_of_one_moment(tmp_path, text):
    record = read(tmp_path, [text])
    assert (record.time_s.tolist(), record.dated) == ([UNIX], True)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Datum;Uhrzeit", "13.03.2024;14:30"),
        ("time;date", "14:30;45364"),
        ("year;month;day;hour;minute", "2024;3;13;14;30"),
        ("YY;MM;DD;hh;mm", "24;03;13;14;30"),
        ("date;time", "20240313;1430"),
        ("Time (UTC+1)", "2024-03-13 15:30"),
        ("Time zone: America/New_York\ntime", "2024-03-13 10:30"),
        ("", "2024-03-13 14:30"),
    ],
)
def test_a_moment_spread_over_columns_or_with_its_zone_elsewhere(tmp_path, header, cells):
    assert read(tmp_path, [cells], header).time_s.tolist() == [UNIX]


def test_a_named_zone_follows_summer_time(tmp_path):
    record = read(tmp_path, ["2024-03-31 00:30", "2024-03-31 02:30"], time_zone="Europe/London")
    assert record.time_s[1] - record.time_s[0] == 3600


@pytest.mark.parametrize(
    ("header", "times", "seconds"),
    [
        ("time_s", [0, 600, "1,000", "1,200"], [0, 600, 1000, 1200]),
        ("t", [0, 0.5], [0, 0.5]),
        ("time", [40_000, 40_060], [40_000, 40_060]),
        ("Elapsed (min)", [0, 10], [0, 600]),
        ("time", ["23:50", "00:10"], [0, 1200]),
        ("time", ["00:00", "18:00"], [0, 64_800]),
    ],
)
def test_time_from_the_start_is_not_a_date(tmp_path, header, times, seconds):
    record = read(tmp_path, times, header)
    assert (record.time_s.tolist(), record.dated) == (seconds, False)


@pytest.mark.parametrize("header", ["T2m", "station"])
def test_a_table_may_have_no_time(tmp_path, header):
    assert read(tmp_path, [3, 2], header).time_s is None


def test_an_hour_of_a_day_with_no_year_does_not_reorder_the_rows(tmp_path):
    assert read(tmp_path, ["1;23", "2;0"], "day;hour").speed.tolist() == [0, 1]


def test_samples_come_oldest_first_and_a_row_with_no_time_is_dropped(tmp_path):
    assert read(tmp_path, ["2024-01-02", "", "2024-01-01"]).speed.tolist() == [2, 0]


@pytest.mark.parametrize("second", ["02/03/2024 00:00", "01/04/2024 00:00"])
def test_the_order_of_day_and_month_is_the_one_that_runs_on_past_midnight(tmp_path, second):
    record = read(tmp_path, ["01/03/2024 23:00", second])
    assert record.time_s[1] - record.time_s[0] == 3600


@pytest.mark.parametrize(
    ("times", "order", "cause"),
    [
        (["01/02/2024 10:00"], None, "line 2: .*01 February 2024 or 02 January.*--date-order"),
        (["01/02/2024", "02/02/2024"], None, "--date-order"),
        (["13/01/2024", "01/14/2024"], None, "line 3 is month-first, .* line 2 is day-first"),
        (["13/01/2024"], "month-first", "line 2: the date is not month-first"),
        (["noon", "teatime"], None, "line 2: time is not a time that can be read"),
    ],
)
def test_doubtful_dates_are_refused(tmp_path, times, order, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, times, date_order=order)


def test_a_flag_or_the_columns_name_settles_the_order(tmp_path):
    by_flag = read(tmp_path, ["02/01/1970"], date_order="day-first")
    by_name = read(tmp_path, ["02/01/1970"], "Date (dd/mm/yyyy)")
    assert by_flag.time_s == by_name.time_s == [86_400]


def test_a_workbooks_own_dates_and_times_are_read(tmp_path):
    rows = [["Date", "Time", "Speed"], [MOMENT.date(), MOMENT.time(), 5.125]]
    record, _ = examine_wind(write_workbook(tmp_path, Wind=rows), WindChoices())
    assert (record.time_s.tolist(), record.speed.tolist()) == ([UNIX], [5.125])
