from dataclasses import replace

import numpy as np
import pytest

from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.planning.study.weather import WindHistory

from ...sites import config_with
from .records import DAY, HOUR, hourly


def weather(*args, **more):
    return WindHistory.of(hourly(*args, **more), 600)


@pytest.mark.parametrize("step_s", [600, HOUR, 3 * HOUR])
def test_a_missing_sample_is_a_gap(step_s):
    times = np.delete(np.arange(400) * step_s, 100)
    recorded = weather([3] * 399, times=times).recorded
    assert (len(recorded.start), recorded.seconds) == (2, 399 * step_s)


def test_a_change_from_hourly_to_10_minute_samples_is_no_gap():
    times = np.concatenate([np.arange(72) * HOUR, 72 * HOUR + np.arange(432) * 600])
    assert weather([3] * len(times), times=times).recorded.seconds == 6 * DAY


def test_quick_samples_are_averaged_and_their_peak_is_the_gust():
    wind = weather([2, 6] * 1500, from_deg=[350, 10] * 1500, step_s=60).wind
    assert (len(wind), wind.speed[0], wind.gust[0]) == (300, 4, 6)
    assert np.cos(np.radians(wind.from_deg)) == pytest.approx(1)


def test_either_limit_closes_the_weather():
    speed, gust = [8, 8.1, 5, 5] * 24, [15, 9, 15.1, np.nan] * 24
    assert weather(speed, gust=gust).within_limits(config_with()).seconds == 48 * HOUR


def closed(history):
    spans = history.recorded.without(history.gate_open(config_with()))
    return (np.array(spans.pairs()) - history.start[0]).round().tolist()


def test_the_gate_follows_the_ten_minute_mean_and_then_waits_out_a_calm_spell():
    history = weather([4] * 10 + [12] + [4] * 61)
    assert closed(history) == [[9.5 * HOUR + 300, 10.5 * HOUR + 300 + 600]]


def test_the_gate_remembers_a_gust_for_its_whole_window():
    history = weather([4] * 72, gust=[6] * 10 + [16] + [6] * 61)
    assert closed(history) == [[10 * HOUR, 11 * HOUR + 600 + 600]]


def test_the_gate_warms_up_again_after_a_gap():
    history = weather([4] * 71, times=np.delete(np.arange(72) * HOUR, 10))
    assert closed(history) == [[11 * HOUR, 11 * HOUR + 600]]


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (replace(hourly([3] * 99), time_s=None), "no dates"),
        (replace(hourly([3] * 99), dated=False), "no dates"),
        (hourly([3] * 24), "less than two days"),
        (hourly([3] * 99, step_s=DAY), "every 24 hours"),
    ],
)
def test_a_record_that_cannot_be_replayed_is_refused(record, cause):
    with pytest.raises(InputError, match=cause):
        WindHistory.of(record, 600)
