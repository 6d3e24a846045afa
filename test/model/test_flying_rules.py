import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from uav_inspection_planner.model.dock_weather import DockWeather
from uav_inspection_planner.model.errors import InfeasibleError
from uav_inspection_planner.model.flying_rules import SCAN_PATIENCE_S, FlyingRules
from uav_inspection_planner.model.forecast import Forecast

from ..forecasts import DAY, HOUR, MIDSUMMER, forecast_of, hours, utc
from ..sites import config_with

NOON = MIDSUMMER + 12 * HOUR
FINE = {"raining": False, "temperature_c": 12, "visibility_m": 9000}


def rules_at(lat=54.0, lon=-3.5, **weather):
    return FlyingRules(config_with(weather=weather).limits, lat, lon, 100.0)


RULES, ANY_HOUR = rules_at(), rules_at(min_sun_deg=None)


def closed_hours(forecast):
    day = ANY_HOUR.windows(MIDSUMMER, MIDSUMMER + DAY)
    closed = day.without(ANY_HOUR.windows(MIDSUMMER, MIDSUMMER + DAY, forecast))
    return ((np.array(closed.pairs()) - MIDSUMMER) / HOUR).round(2).tolist()


def test_the_night_is_closed_unless_the_rule_is_switched_off():
    night = RULES.window(MIDSUMMER)
    assert (night.seconds, night.rule, night.recall) == (0, "darkness", False)
    assert "less than 5° up until 04:" in night.detail
    free = ANY_HOUR.window(MIDSUMMER)
    assert (free.seconds, free.rule) == (math.inf, None)


def test_a_sortie_must_land_a_margin_before_the_light_goes():
    dusk = RULES.light(MIDSUMMER, MIDSUMMER + DAY).end[0]
    assert (RULES.window(dusk - 900).seconds, RULES.window(dusk - 900).rule) == (600, "darkness")
    assert RULES.window(dusk - 200).seconds == 0


@pytest.mark.parametrize(
    ("measured", "rule"),
    [
        ({"raining": True}, "rain"),
        ({"raining": True, "rain_mm_h": 0}, "rain"),
        ({"rain_mm_h": 0.2}, "rain"),
        ({"temperature_c": -6}, "temperature"),
        ({"temperature_c": 36}, "temperature"),
        ({"icing": True}, "icing"),
        ({"temperature_c": 1, "humidity_pct": 95, "icing": False}, "icing"),
        ({"visibility_m": 400}, "visibility"),
    ],
)
def test_weather_that_the_dock_measures_closes_and_recalls_whatever_the_forecast(measured, rule):
    fine = forecast_of(hours(3), rain_mm_h=0.0, temperature_c=15.0, visibility_m=2e4)
    window = RULES.window(NOON, DockWeather(**FINE | measured), fine)
    assert (window.seconds, window.rule, window.recall) == (0, rule, True)


@pytest.mark.parametrize(
    ("measured", "unknown"),
    [
        ({}, ("rain", "temperature", "icing", "visibility")),
        (FINE, ()),
        (FINE | {"temperature_c": 1}, ("icing",)),
        (FINE | {"temperature_c": 1, "humidity_pct": 60}, ()),
        (FINE | {"temperature_c": math.nan}, ("temperature", "icing")),
    ],
)
def test_what_nothing_measures_is_unknown(measured, unknown):
    window = RULES.window(NOON, DockWeather(**measured))
    assert window.unknown == unknown
    assert window.seconds > 0


def test_a_forecast_makes_known_only_what_it_states_for_now():
    forecast = forecast_of(hours(3), rain_mm_h=0.0, temperature_c=1.0)
    assert RULES.window(NOON, forecast=forecast).unknown == ("icing", "visibility")
    assert len(RULES.window(NOON + 9 * DAY, forecast=forecast).unknown) == 4


@pytest.mark.parametrize(
    ("weather", "rule"),
    [
        ({"speed": hours(4, h14=9)}, "forecast_wind"),
        ({"gust": hours(6, h14=16)}, "forecast_wind"),
        ({"rain_mm_h": hours(0, h14=1)}, "rain"),
        ({"temperature_c": hours(30, h14=36)}, "temperature"),
        ({"temperature_c": hours(0, h14=-6)}, "temperature"),
        ({"temperature_c": 1.0, "humidity_pct": hours(70, h14=99)}, "icing"),
        ({"visibility_m": hours(5000, h14=200)}, "visibility"),
    ],
)
def test_forecast_weather_ends_the_window_and_recalls_nobody(weather, rule):
    forecast = forecast_of(**{"speed": hours(4)} | weather)
    before, during = (
        RULES.window(NOON + t, DockWeather(**FINE), forecast) for t in (0, 1.9 * HOUR)
    )
    assert (before.rule, during.rule, during.seconds, during.recall) == (rule, rule, 0, False)
    assert 0.5 * HOUR <= before.seconds < 1.5 * HOUR


def test_a_gust_is_for_the_hour_before_its_stamp():
    assert closed_hours(forecast_of(hours(4), gust=hours(6, h14=16))) == [[12.5, 14]]


def test_a_mean_rises_along_a_line_and_holds_until_the_next_stamp():
    assert closed_hours(forecast_of(hours(4, h14=12))) == [[13, 15]]


def test_wind_is_scaled_to_the_hub_from_the_nearest_height_that_has_it():
    times, calm = MIDSUMMER + HOUR * np.arange(48), hours(1)[None]
    low, high = hours(6.5)[None], hours(7, h20_47=np.nan)[None]
    assert closed_hours(Forecast(times, {10: low, 100: high})) == [[19.01, 24]]
    assert closed_hours(Forecast(times, {100: calm}, {10: hours(11)[None]})) == [[0, 24]]


@pytest.mark.parametrize(("stormy", "ended", "closed"), [(2, 0, False), (3, 0, True), (2, 4, True)])
def test_a_third_of_the_members_that_remain_can_forbid(stormy, ended, closed):
    members = [hours(12)] * stormy + [hours(np.nan)] * ended + [hours(3)] * (9 - stormy - ended)
    assert (RULES.window(NOON, forecast=forecast_of(members)).seconds == 0) == closed


@given(st.lists(st.sampled_from([3, 7, 12]), min_size=30, max_size=30), st.integers(0, 86_399))
def test_the_pilots_window_is_the_schedules(speeds, second):
    forecast, now = forecast_of(speeds), MIDSUMMER + second
    start, end = RULES.windows(MIDSUMMER, MIDSUMMER + 3 * DAY, forecast).following(now)
    assert RULES.window(now, forecast=forecast).seconds == (end - now if start <= now else 0)
    assert RULES.next_opening(now, forecast) == max(start, now)


def test_the_next_opening_may_be_after_a_polar_night_or_never():
    opening = rules_at(lat=78).next_opening(utc("2025-12-01"), lasting_s=HOUR)
    assert utc("2026-03-01") < opening < utc("2026-03-08")
    assert rules_at(min_sun_deg=80).next_opening(MIDSUMMER) is None


@given(st.integers(-90, 90), st.sampled_from([-179, -3, 120]), st.integers(0, 365 * 24))
def test_a_simulation_starts_with_hours_of_light_anywhere_at_any_time(lat, lon, hour):
    rules, now = rules_at(lat, lon), utc("2025-01-01") + hour * HOUR
    start = rules.default_start(now)
    assert start >= now
    assert rules.window(start).seconds >= 5 * HOUR
    assert 5.99 < (start / HOUR + lon / 15) % 24 < 12


def test_a_simulation_starts_inside_a_recorded_forecast():
    start = RULES.default_start(utc("2030-01-01"), forecast_of(hours(4)))
    assert start == RULES.next_opening(MIDSUMMER)


def test_a_sun_that_never_comes_is_refused():
    with pytest.raises(InfeasibleError, match="min_sun_deg"):
        rules_at(min_sun_deg=80).default_start(MIDSUMMER)


def test_scans_wait_for_the_calmest_hours_that_hold_them():
    forecast = forecast_of(hours(7, 96, h32_38=4))
    calm = RULES.next_scan_time(NOON, forecast, 2 * HOUR, NOON)
    assert calm == pytest.approx(MIDSUMMER + 32 * HOUR, abs=900)
    assert RULES.next_scan_time(calm, forecast, 2 * HOUR, NOON) == calm


@pytest.mark.parametrize(
    ("forecast", "work_s", "started"),
    [
        (None, HOUR, NOON),
        (forecast_of(hours(7, 96, h32_38=4)), 9 * HOUR, NOON),
        (forecast_of(hours(7, 96, h32_38=4)), 900 * HOUR, NOON),
        (forecast_of(hours(7, 96, h32_38=4)), HOUR, NOON - SCAN_PATIENCE_S),
        (forecast_of(hours(7, 96, h23_27=1)), HOUR, NOON),
        (forecast_of(hours(2.9, 96, h32_38=0)), HOUR, NOON),
    ],
    ids=["no forecast", "calm too short", "too much work", "waited", "calm at night", "idle now"],
)
def test_scans_do_not_wait_in_vain(forecast, work_s, started):
    assert RULES.next_scan_time(NOON, forecast, work_s, started) == NOON
