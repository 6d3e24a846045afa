import numpy as np
import pytest

from uav_inspection_planner.planning.study.gusts import advise

from .records import hourly

SPEED = np.random.default_rng(0).weibull(2, 2000) * 8


def advice(gust):
    return advise(hourly(SPEED, gust=gust), 15)


def test_the_papers_ratios_give_the_papers_limit():
    ratios = np.resize([1.4] * 80 + [2.0] * 14 + [3.0] * 6, len(SPEED))
    assert advice(SPEED * ratios).max_wind_m_s == 7.5


@pytest.mark.parametrize(("ratio", "limit"), [(1.5, 10), (1.51, 9.5)])
def test_the_limit_is_rounded_down(ratio, limit):
    assert advice(SPEED * ratio).max_wind_m_s == limit


@pytest.mark.parametrize("logged", [0, 99])
def test_too_few_gusts_give_no_limit(logged):
    found = advice(np.where(np.arange(len(SPEED)) < logged, SPEED * 1.5, np.nan))
    assert found.max_wind_m_s is None
    assert f"too few gusts to recommend a limit: {logged} of 2,000" in found.reason


@pytest.mark.parametrize("blank", [np.nan, 0])
def test_gusts_logged_only_when_strong_give_no_limit(blank):
    found = advice(np.where(SPEED > 9, SPEED * 1.3, blank))
    assert found.max_wind_m_s is None
    assert "mostly in strong wind" in found.reason


def test_gusts_missing_at_random_still_give_a_limit():
    assert advice(SPEED * np.resize([1.5, np.nan, np.nan], len(SPEED))).max_wind_m_s == 10
