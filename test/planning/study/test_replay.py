import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from uav_inspection_planner.model.spans import Spans
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.routing.router import route
from uav_inspection_planner.planning.study.replay import Conditions, DockReplay
from uav_inspection_planner.planning.study.weather import WindHistory

from ...farms import farm_at
from ...sites import site_with
from .records import HOUR, hourly, utc

FIRST = utc("2021-03-01")
SITE = site_with(farm_at([(0, 0), (2000, 0), (-2000, 0), (0, 2200)]))


def conditions(record, spells=None, limit=8):
    weather = WindHistory.of(record, 600)
    spans = weather.recorded if spells is None else Spans(*(FIRST + np.array(spells, float).T))
    return Conditions(weather, spans, limit)


def taken(weather, site=SITE):
    return DockReplay(site, "T0").finishes(weather, [FIRST])[0] - FIRST


def routed(speed, bearing):
    sorties = route(SITE, Wind.from_bearing(speed, bearing)).sorties
    return sum(sortie.duration_s for sortie in sorties) + 300 * (len(sorties) - 1)


def test_steady_wind_takes_the_routers_time_and_the_battery_changes():
    assert taken(conditions(hourly([5] * 72))) == pytest.approx(routed(5, 270))


def test_speed_is_rounded_up_but_not_past_the_limit():
    assert taken(conditions(hourly([4.1] * 72))) == pytest.approx(routed(5, 270))
    assert taken(conditions(hourly([7.1] * 72), limit=7.5)) == pytest.approx(routed(7.5, 270))


def test_an_unknown_direction_counts_as_the_worst():
    worst = max(routed(6, bearing) for bearing in range(0, 360, 30))
    assert taken(conditions(hourly([6] * 72, from_deg=np.nan))) == pytest.approx(worst)


def test_a_spell_too_short_for_any_sortie_is_not_flown():
    spells = [(0, 200), (HOUR, HOUR + 200), (10 * HOUR, 20 * HOUR)]
    assert taken(conditions(hourly([5] * 72), spells)) == pytest.approx(10 * HOUR + routed(5, 270))


def test_a_turbine_out_of_reach_waits_for_lighter_wind():
    site = site_with(farm_at([(0, 0), (3800, 0)]))
    assert 30 * HOUR < taken(conditions(hourly([8] * 30 + [1] * 42)), site) < 31 * HOUR
    assert taken(conditions(hourly([8] * 72)), site) == math.inf


@given(st.lists(st.sampled_from([2, 6, 12]), min_size=20, max_size=20))
def test_campaigns_replayed_together_end_as_each_does_alone(pattern):
    weather = WindHistory.of(hourly(pattern * 16, step_s=600), 600)
    open_spells = Conditions(weather, weather.gate_open(SITE.config), 8)
    starts, replay = (FIRST + np.arange(0, 54, 6) * HOUR).tolist(), DockReplay(SITE, "T0")
    together = replay.finishes(open_spells, starts)
    assert together == [replay.finishes(open_spells, [start])[0] for start in starts]
