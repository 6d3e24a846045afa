import numpy as np
import pytest

from uav_inspection_planner.planning.study.calendar import daylight, midnights, seasons

from .records import DAY, HOUR, utc


def day_at(date, lon):
    noon = utc(date) + DAY / 2 - lon / 360 * DAY
    return midnights(noon, noon + 1, lon)


@pytest.mark.parametrize(
    ("lat", "lon", "date", "sunrise", "sunset"),
    [
        (51.507, -0.128, "2021-06-21", "2021-06-21T03:43", "2021-06-21T20:21"),  # London
        (51.507, -0.128, "2021-12-21", "2021-12-21T08:04", "2021-12-21T15:53"),
        (-33.868, 151.209, "2021-12-21", "2021-12-20T18:41", "2021-12-21T09:05"),  # Sydney
    ],
)
def test_sunrise_and_sunset_are_the_almanacs(lat, lon, date, sunrise, sunset):
    light = daylight(day_at(date, lon), lat)
    assert (light.start[0], light.end[0]) == pytest.approx((utc(sunrise), utc(sunset)), abs=120)


def test_a_polar_summer_is_one_long_day():
    light = daylight(midnights(utc("2021-06-01"), utc("2021-07-01"), 0), 75)
    assert (len(light.start), light.seconds) == (1, 30 * DAY)


@pytest.mark.parametrize(("lat", "date"), [(75, "2021-12-21"), (-90, "2021-06-21")])
def test_a_polar_night_has_no_daylight(lat, date):
    assert daylight(day_at(date, 0), lat).seconds == 0


def test_both_sides_of_the_date_line_share_their_sunrise():
    east, west = (daylight(day_at("2021-03-20", lon), -17).start[0] for lon in (179.99, -179.99))
    assert (west - east) % DAY == pytest.approx(0, abs=60)
    assert east % DAY == pytest.approx(18 * HOUR, abs=600)


def test_seasons_follow_the_local_date_and_the_hemisphere():
    days = np.concatenate(
        [day_at(date, 170) for date in ("2021-02-28", "2021-03-01", "1969-07-01")]
    )
    assert seasons(days, 54, 170).tolist() == ["winter", "spring", "summer"]
    assert seasons(days, -40, 170).tolist() == ["summer", "autumn", "winter"]
