"""One mast's means, and the limits at which it is no longer believed."""

import cmath
import math

import pytest
from pytest import approx

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.operations.safety.anemometer import Anemometer
from uav_inspection_planner.operations.safety.wind_gate import WindGate

LIMITS = load_config().limits


def fed(speeds, angles=None, scale=1.0):
    """One sample a second, from the time -1000. By default the vane moves a little."""
    mast = Anemometer(LIMITS, scale)
    for k, speed in enumerate(speeds):
        velocity = cmath.rect(speed, angles[k] if angles else 1 + k % 2 / 100)
        mast.hear(k - 1000.0, velocity.real, velocity.imag, None)
    return mast


def objection(mast):
    return mast.objection and mast.objection.reason.value


def breathing(speed, count):
    return [speed + k % 2 / 1000 for k in range(count)]


def test_the_mean_and_the_gust_cover_ten_minutes_and_the_present_twenty_seconds():
    speeds = [9.0, 7.0, *(2 + k % 7 / 2 for k in range(599))]
    mast = fed(speeds, scale=1.5)
    assert (mast.mean_m_s, mast.gust_m_s) == approx((1.5 * sum(speeds[1:]) / 600, 1.5 * 7))
    assert mast.present.speed == approx(1.5 * sum(speeds[-20:]) / 20)
    assert math.atan2(mast.present.north, mast.present.east) == approx(1.005, abs=0.002)


@pytest.mark.parametrize(
    ("speeds", "reason"),
    [
        ([8.00005], None),
        ([8.001], "wind_mean"),
        ([1, 2, 15.00005], None),
        ([1, 2, 15.001], "wind_gust"),
        ([199.9], "wind_gust"),
        ([200.1], "wind_invalid"),
    ],
)
def test_a_speed_at_its_limit_passes(speeds, reason):
    assert objection(fed(speeds)) == reason


@pytest.mark.parametrize(
    ("speed", "samples", "frozen"),
    [(0.9, 21, False), (0.9, 22, True), (1.1, 301, False), (1.1, 302, True)],
)
def test_cups_that_read_the_same_are_frozen_sooner_if_they_are_near_a_stop(speed, samples, frozen):
    assert (objection(fed([speed] * samples)) == "wind_frozen") == frozen


@pytest.mark.parametrize(("still_s", "frozen"), [(19, True), (21, False)])
def test_still_cups_are_a_calm_if_the_vane_is_still_too(still_s, frozen):
    angles = [k / 100 for k in range(10)] + [1.0] * (still_s + 1)
    assert (objection(fed([0.4] * len(angles), angles)) == "wind_frozen") == frozen


@pytest.mark.parametrize(
    ("speed", "samples", "frozen"), [(3.1, 301, False), (3.1, 302, True), (2.9, 400, False)]
)
def test_a_vane_is_frozen_after_five_minutes_in_a_wind_that_would_move_it(speed, samples, frozen):
    mast = fed(breathing(speed, samples), [1.0] * samples)
    assert (objection(mast) == "wind_frozen") == frozen


@pytest.mark.parametrize(
    ("speed", "swing_deg", "spins"), [(3.1, 61, True), (7, 59, False), (2.9, 89, False)]
)
def test_a_vane_spins_if_its_mean_is_under_half_the_speed(speed, swing_deg, spins):
    angles = [math.radians(swing_deg), -math.radians(swing_deg)] * 15
    assert (objection(fed(breathing(speed, 30), angles)) == "wind_invalid") == spins


@pytest.mark.parametrize(
    ("age_s", "words"),
    [(30, None), (-30, None), (31, "31 s old"), (-31, "31 s in the future")],
)
def test_a_stamp_may_be_half_a_minute_off(age_s, words):
    (mast := Anemometer(LIMITS, 1)).hear(1000, 3, 4, (5000 - age_s, 5000))
    assert (mast.objection and mast.objection.detail.partition("are ")[2]) == words


def test_the_gate_counts_down_to_its_opening_and_is_silent_after_half_a_minute():
    gate = WindGate(LIMITS)
    for now in range(1000, 1571, 30):
        gate.hear(now, 3 + now % 7 / 10, 4)
    assert gate.read(1575).closed_by.detail == "waiting 25 s for a mean"
    assert gate.read(1600).closed_by is None
    assert gate.read(1601).closed_by.detail == "no wind sample for 31 s"
    gate.hear(1611, 3, 4)
    assert gate.read(1621).closed_by.detail == "waiting 590 s for a calm spell after wind_silent"


def test_old_samples_leave_the_window_however_unevenly_they_came():
    mast = Anemometer(LIMITS, 1)
    for now, speed, mean, gust in ((0, 7, 7, 7), (1, 3, 5, 7), (2, 5, 5, 7), (600.5, 0.4, 2.8, 5)):
        mast.hear(now, speed, 0, None)
        assert (mast.mean_m_s, mast.gust_m_s) == approx((mean, gust))
    mast.hear(1300, 0.2, 0, None)
    assert (mast.mean_m_s, mast.gust_m_s) == approx((0.2, 0.2))
