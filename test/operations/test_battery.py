import math

import pytest
from pytest import approx

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.model.power import power_w
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.in_flight.battery import BatteryMonitor

CONFIG = load_config()
JOULES = 71 * 3600
HOVER = power_w(0.0, CONFIG.power) / JOULES
"""The share of the battery that a second of hovering takes."""


class Hover:
    def __init__(self, charge=0.9):
        self.battery, self.now, self.reading = BatteryMonitor(CONFIG, charge), 100.0, charge
        self.read(charge, 0)

    def read(self, reading, seconds=1):
        self.now += seconds
        self.battery.update(self.now, (5.0, 6.0, 50.0), reading, Wind())
        return self.battery

    def drain(self, seconds, ratio):
        for _ in range(seconds):
            self.reading -= ratio * HOVER
            self.read(self.reading)
        return self.battery


@pytest.mark.parametrize(
    ("move", "wind", "airspeed", "climbed_m"),
    [
        ((15, 20, 0), Wind(), 10, 0),
        ((15, 20, 0), Wind(3, 4), 5, 0),
        ((5.25, 7, 0), Wind(), 3.5, 0),
        ((0, 0, 7), Wind(3, -4), 5, 7),
        ((0, 0, -3), Wind(), 0, 0),
        ((90, 0, 0), Wind(), 16, 0),
    ],
)
def test_with_no_reading_it_counts_down_by_the_power_model(move, wind, airspeed, climbed_m):
    battery = BatteryMonitor(CONFIG, 0.9)
    battery.update(100.0, (5.0, 6.0, 50.0), 0.9, wind)
    assert battery.charge == 0.9
    battery.update(102.5, (5.0 + move[0], 6.0 + move[1], 50.0 + move[2]), math.nan, wind)
    spent = (2.5 * power_w(airspeed, CONFIG.power) + 16 * climbed_m) / JOULES
    assert 0.9 - battery.charge == approx(1.3 * spent)


def test_every_step_forward_in_time_counts_and_none_back():
    hover = Hover()
    assert hover.read(math.nan, -5).charge == 0.9
    assert 0.9 - hover.read(math.nan, 0.5).charge == approx(1.3 * 0.5 * HOVER)


def test_the_drain_ratio_is_believed_once_a_twentieth_is_spent_and_allows_for_rounding():
    hover = Hover()
    assert hover.drain(49, 2).drain_ratio == 1
    assert hover.drain(1, 2).drain_ratio == approx(2 - 0.01 / (50 * HOVER))
    assert Hover().drain(100, 0.5).drain_ratio == 1


def test_a_weak_battery_keeps_its_ratio_when_its_reading_fails():
    hover = Hover()
    ratio = hover.drain(100, 2).drain_ratio
    assert hover.reading - hover.read(math.nan, 10).charge == approx(10 * HOVER * ratio)


@pytest.mark.parametrize(("share", "is_drain"), [(2.9, True), (3.1, False)])
def test_a_fall_far_beyond_what_was_spent_is_a_correction_and_no_drain(share, is_drain):
    battery = Hover().read(0.9 - 0.05 - share * 60 * HOVER, 60)
    assert (battery.drain_ratio > 3) if is_drain else (battery.drain_ratio == 1)


def test_a_sudden_fall_is_believed_after_three_seconds():
    hover = Hover()
    assert hover.read(0.9 - 0.05 - 2.9 * HOVER).charge < 0.85
    hover = Hover()
    assert hover.read(0.9 - 0.05 - 3.1 * HOVER, 1).charge == approx(0.9 - 1.3 * HOVER)
    assert hover.read(0.5, 1.5).charge == approx(0.9 - 1.3 * 2.5 * HOVER)
    assert hover.read(0.5, 0.5).charge == 0.5
    hover = Hover()
    assert hover.read(0.5, 0.5).charge > 0.89
    assert hover.read(0.5, 3).charge == 0.5


def test_a_stuck_reading_is_replaced_by_all_that_was_spent_since_it_last_fell():
    hover = Hover()
    hover.read(0.89)
    assert not hover.read(0.89, 79).stuck and hover.battery.charge == 0.89
    assert hover.read(0.89, 1).stuck
    assert hover.battery.charge == approx(0.89 - 1.3 * 80 * HOVER)
    assert hover.read(0.89, 10).charge == approx(0.89 - 1.3 * 90 * HOVER)
    assert not hover.read(0.8).stuck and hover.battery.charge == 0.8


def test_a_missing_reading_is_not_counted_twice_when_it_becomes_stuck():
    hover = Hover()
    for _ in range(10):
        hover.read(math.nan, 10)
    assert hover.battery.stuck and hover.battery.charge == approx(0.9 - 1.3 * 100 * HOVER)


def test_the_way_home_and_the_time_to_wait_follow_the_drain_ratio():
    battery = Hover().drain(100, 2)
    battery.way_home_wh, ratio = 7.1, battery.drain_ratio
    assert battery.way_home_charge == approx(0.1 * ratio)
    assert battery.on_landing == approx(battery.charge - 0.1 * ratio)
    assert battery.charge - ratio * (battery.hover_s(7.1) * HOVER + 0.1) == approx(0.12)


def test_a_first_reading_is_believed_at_once_and_no_way_home_is_priced_yet():
    battery = BatteryMonitor(CONFIG, 0.9)
    battery.update(1.0, (5.0, 6.0, 50.0), 0.5, Wind())
    assert battery.charge == battery.on_landing == 0.5
