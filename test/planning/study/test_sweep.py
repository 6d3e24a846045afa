import functools
from dataclasses import replace

import numpy as np
import pytest

from uav_inspection_planner.planning.placement import place
from uav_inspection_planner.planning.study.sweep import OptionSweep

from ...farms import farm_at, grid
from ...sites import config_with
from .records import DAY, HOUR, hourly

EQUATOR = (0.0, 0.0)


def study(record, caps=(4,), limits=(8,), origin=EQUATOR, **rules):
    farm = farm_at(grid(2, 2), origin)
    placer = functools.partial(place, farm, **rules)
    return OptionSweep(farm, config_with("paper"), record).run(placer, caps, limits)


def only(record, **more):
    (option,) = study(record, **more).options
    return option


def test_in_calm_weather_the_work_is_done_once_the_sun_is_five_degrees_up():
    option = only(hourly([3] * 24 * 10))
    assert option.flyable_share == {"all": 1}
    assert option.campaigns["all"].p90.value * 24 == pytest.approx(6.6, abs=0.1)


def test_calm_nights_are_no_use():
    option = only(hourly(([3] * 5 + [20] * 14 + [3] * 5) * 10))
    days = option.campaigns["all"]
    assert option.flyable_share["all"] == 0
    assert (days.starts, days.unfinished, str(days.median)) == (10, 10, "> 10.0")


def test_one_calm_day_in_ten_sets_the_percentiles():
    days = only(hourly(([20] * 24 * 9 + [3] * 24) * 4)).campaigns["all"]
    assert (days.median.value, days.p90.value) == pytest.approx((4.26, 8.26), abs=0.02)


def test_wind_is_scaled_to_hub_height():
    record = hourly([7] * 24 * 5)
    assert only(record).flyable_share["all"] == 1
    assert only(replace(record, height_m=10)).flyable_share["all"] == 0


def test_a_gap_is_neither_flown_nor_counted_as_weather():
    times = np.append(np.arange(48) * HOUR, 102 * DAY + np.arange(48) * HOUR)
    found = study(hourly([20] * 48 + [3] * 48, times=times))
    days = found.options[0].campaigns["all"]
    assert found.options[0].flyable_share["all"] == pytest.approx(0.5, abs=0.01)
    assert (days.starts, days.p90.value) == (4, pytest.approx(2.25, abs=0.02))
    assert any("100.0 days" in note for note in found.notes)


def test_a_campaign_that_starts_as_a_gap_ends_is_not_credited_with_it():
    times = np.append(np.arange(24) * HOUR, 50 * DAY + np.arange(3, 24) * HOUR)
    days = only(hourly([3] * len(times), times=times)).campaigns["all"]
    assert (days.starts, days.median.value) == (2, pytest.approx(0.26, abs=0.02))


def test_only_seasons_with_enough_days_have_figures():
    found = study(hourly([3] * 24 * 45, first="2021-07-20"), origin=(-40, 0))
    assert found.seasons == ["all", "winter"]
    assert "under 28 days of spring, summer, autumn" in found.notes[0]


def test_campaigns_wait_out_the_polar_night():
    option = only(hourly([3] * 24 * 120, first="2021-11-20"), origin=(78, 0))
    assert 44 < option.campaigns["winter"].median.value < 50


def test_fewer_docks_take_longer():
    many, few = study(hourly([3] * 24 * 5), caps=(2, 4)).options
    assert (many.docks, few.docks) == (2, 1)
    assert many.calm_hours < few.calm_hours
    assert many.campaigns["all"].median.value < few.campaigns["all"].median.value


def test_an_infeasible_option_keeps_its_reason_and_the_rest_go_on():
    none, some = study(hourly([3] * 24 * 5), caps=(1, 4), forbidden=["T3"]).options
    assert none.docks is None
    assert "T3" in none.infeasible
    assert some.docks == 1
