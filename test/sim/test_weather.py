import math

import numpy as np
import pytest

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.wind import WindRecord
from uav_inspection_planner.sim.clock_governor import LEAD_S, ClockGovernor
from uav_inspection_planner.sim.weather import SimulatedWind

NONE = math.nan


def weather(*rows):
    hours, speed, from_deg, gust = np.array(rows, float).T
    return SimulatedWind(WindRecord(speed, from_deg, gust, hours * 3600), 0.0)


def test_between_samples_the_wind_turns_the_short_way():
    wind = weather((0, 4, 350, NONE), (1, 8, 30, NONE)).at(1800)
    assert wind.speed == pytest.approx(6, abs=0.011) and wind.from_deg == pytest.approx(10, abs=1)


def test_a_recorded_gust_is_blown_briefly():
    speeds = [weather((0, 5, 0, 16), (1, 5, 0, 16)).at(t).speed for t in range(600)]
    assert max(speeds) == pytest.approx(16, abs=0.011) and np.mean(speeds) < 5.5


def test_a_gap_and_the_end_are_silent_and_bad_weather_has_an_end():
    played = weather(*((hour, 12 if hour < 3 else 4, 0, NONE) for hour in (0, 1, 2, 3, 4, 30, 31)))
    assert [played.recorded(h * 3600) for h in (4.5, 20, 31.5, 32.5)] == [True, False, True, False]
    limits = load_config().wind
    assert [played.next_flyable_s(h * 3600, limits) / 3600 for h in (0, 3.5, 20)] == [2, 3.5, 30]


def test_a_record_with_no_directions_is_refused():
    with pytest.raises(InputError, match="no directions"):
        weather((0, 4, NONE, NONE))


def test_the_clock_stands_until_all_have_reported_and_is_real_while_one_lags():
    wall = iter(np.arange(0, 100, 0.001)).__next__
    governor = ClockGovernor(100, expected=1, wall=wall)
    assert governor.advance(0) == 0
    governor.report("pilot", 0)
    assert governor.advance(0) == pytest.approx(0.2)
    assert governor.advance(LEAD_S) == pytest.approx(LEAD_S + 0.001)
