import pytest

from uav_inspection_planner.model.daylight import daylight, solar_midnight

from ..forecasts import DAY, HOUR, utc

SUNRISE_DEG = -0.833


def light_on(date, lat, lon, least=SUNRISE_DEG):
    midnight = solar_midnight(utc(date) + DAY / 2 - lon / 360 * DAY, lon)
    return daylight(midnight, midnight + DAY, lat, lon, least)


@pytest.mark.parametrize(
    ("lat", "lon", "date", "sunrise", "sunset"),
    [
        (51.507, -0.128, "2021-06-21", "2021-06-21T03:43", "2021-06-21T20:21"),  # London
        (51.507, -0.128, "2021-12-21", "2021-12-21T08:04", "2021-12-21T15:53"),
        (-33.868, 151.209, "2021-12-21", "2021-12-20T18:41", "2021-12-21T09:05"),  # Sydney
        (51.507, -0.128, "1969-06-21", "1969-06-21T03:43", "1969-06-21T20:21"),
    ],
)
def test_sunrise_and_sunset_are_the_almanacs(lat, lon, date, sunrise, sunset):
    [light] = light_on(date, lat, lon).pairs()
    assert light == pytest.approx((utc(sunrise), utc(sunset)), abs=120)


def test_each_degree_costs_four_minutes_at_the_equator():
    lost = light_on("2021-03-20", 0, 0, 0).seconds - light_on("2021-03-20", 0, 0, 5).seconds
    assert lost == pytest.approx(2 * 5 * 240, abs=10)


@pytest.mark.parametrize(("lat", "first"), [(80, "2021-06-01"), (-90, "2021-12-01")])
def test_a_polar_summer_is_one_long_day(lat, first):
    month = utc(first), utc(first) + 30 * DAY
    assert daylight(*month, lat, 0, 5).pairs() == [month]


@pytest.mark.parametrize(("lat", "date"), [(75, "2021-12-21"), (-90, "2021-06-21")])
def test_a_polar_night_has_no_daylight(lat, date):
    assert light_on(date, lat, 0).seconds == 0


def test_both_sides_of_the_date_line_share_their_sunrise():
    east, west = (light_on("2021-11-03", -17, lon).start[0] for lon in (179.99, -179.99))
    assert (west - east + HOUR) % DAY == pytest.approx(HOUR, abs=60)
    assert east % DAY == pytest.approx(17.35 * HOUR, abs=600)
