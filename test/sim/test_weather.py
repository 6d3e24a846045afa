import math

import numpy as np
import pytest

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.wind import WindRecord
from uav_inspection_planner.sim.pacer import LEAD_S, Pacer
from uav_inspection_planner.sim.weather import SimulatedWind

from .. import soak

NONE = math.nan


def weather(*rows):
    hours, speed, from_deg, gust = np.array(rows, float).T
    return SimulatedWind(WindRecord(speed, from_deg, gust, hours * 3600), 0.0)


def test_between_samples_the_wind_turns_the_short_way():
    wind = weather((0, 4, 350, NONE), (1, 8, 30, NONE)).at(1800)
    assert wind.speed == pytest.approx(6) and wind.from_deg == pytest.approx(10, abs=1)


def test_a_recorded_gust_is_blown_briefly():
    speeds = [weather((0, 5, 0, 16), (1, 5, 0, 16)).at(t).speed for t in range(600)]
    assert max(speeds) == pytest.approx(16) and np.mean(speeds) < 5.5


def test_a_gap_and_the_end_are_silent_and_bad_weather_has_an_end():
    played = weather(*((hour, 12 if hour < 3 else 4, 0, NONE) for hour in (0, 1, 2, 3, 4, 30, 31)))
    assert [played.recorded(h * 3600) for h in (4.5, 20, 31.5, 32.5)] == [True, False, True, False]
    limits = load_config().wind
    assert [played.next_flyable_s(h * 3600, limits) / 3600 for h in (0, 3.5, 20)] == [2, 3.5, 30]


def test_a_record_with_no_directions_is_refused():
    with pytest.raises(InputError, match="no directions"):
        weather((0, 4, NONE, NONE))


def test_the_clock_is_fast_while_nodes_keep_up_and_real_while_one_lags():
    wall = iter(np.arange(0, 100, 0.001)).__next__
    pacer = Pacer(100, expected=1, wall=wall)
    assert pacer.advance(0) == pytest.approx(0.001)
    pacer.report("pilot", 0)
    assert pacer.advance(0) == pytest.approx(0.2)
    assert pacer.advance(LEAD_S) == pytest.approx(LEAD_S + 0.001)


def test_the_soak_passes_inside_its_envelope_and_can_fail_beyond_it():
    inside = soak.campaign(2, soak.Envelope())
    assert inside.counts["sorties"] and not inside.violations
    gale = soak.Envelope(mean_m_s=25, rise_m_s_per_min=60, gust_m_s=30)
    assert any(soak.campaign(seed, gale).violations for seed in range(10))
