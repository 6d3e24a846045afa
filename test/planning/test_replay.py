import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from uav_inspection_planner.model.spans import Spans
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.replay import DockReplay, ReplayWeather, WindSeries
from uav_inspection_planner.planning.routing.router import route
from uav_inspection_planner.planning.study.sweep import recorded_finish
from uav_inspection_planner.planning.study.weather import WindHistory

from ..farms import farm_at
from ..sites import site_with
from .study.records import DAY, HOUR, hourly, utc

SITE = site_with(farm_at([(0, 0), (2000, 0), (-2000, 0), (0, 2200)]))
ALWAYS = [(0, 3 * DAY)]


def weather(speed, from_deg=270, windows=ALWAYS, gate=ALWAYS, limit=8):
    speed = np.broadcast_to(np.array(speed, float), 72)
    wind = WindSeries(np.arange(72) * HOUR, speed, np.full(72, from_deg), limit)
    return ReplayWeather(*(Spans(*np.array(spans, float).T) for spans in (windows, gate)), wind)


def taken(weather, site=SITE):
    return DockReplay(site, "T0").finishes(weather, [0])[0]


def flown(weather):
    return list(DockReplay(SITE, "T0").sorties(weather, 0))


def routed(speed, bearing):
    """Each launch takes 30 s, and each battery change 10 s for the cover and 5 minutes."""
    sorties = route(SITE, Wind.from_bearing(speed, bearing)).sorties
    return sum(30 + sortie.duration_s for sortie in sorties) + 310 * (len(sorties) - 1)


def test_steady_wind_takes_the_routers_time_the_cover_and_the_battery_changes():
    assert taken(weather(5)) == pytest.approx(routed(5, 270))


def test_speed_is_rounded_up_but_not_past_the_limit():
    assert taken(weather(4.1)) == pytest.approx(routed(5, 270))
    assert taken(weather(7.1, limit=7.5)) == pytest.approx(routed(7.5, 270))


def test_an_unknown_direction_counts_as_the_worst():
    worst = max(routed(6, bearing) for bearing in range(0, 360, 30))
    assert taken(weather(6, from_deg=np.nan)) == pytest.approx(worst)


def test_a_window_too_short_for_any_sortie_is_not_flown():
    windows = [(0, 200), (HOUR, HOUR + 200), (10 * HOUR, 20 * HOUR)]
    assert taken(weather(5, windows=windows)) == pytest.approx(10 * HOUR + routed(5, 270))


def test_a_short_window_gets_a_shorter_sortie():
    quickest = min(sortie.end_s - sortie.start_s for sortie in flown(weather(5)))
    first, second, *_ = flown(weather(5, windows=[(0, quickest - 30), (HOUR, DAY)]))
    assert first.tasks
    assert first.end_s <= quickest - 30
    assert second.start_s > HOUR


def test_a_gate_that_closes_unforeseen_recalls_the_drone_and_keeps_what_was_done():
    whole = flown(weather(5))[0]
    early, late = (flown(weather(5, gate=[(0, t), (HOUR, DAY)])) for t in (60, whole.end_s - 20))
    assert (early[0].tasks, early[0].end_s) == ((), 90)
    assert late[0] == whole
    assert sum(len(sortie.tasks) for sortie in early) == 4


def test_a_turbine_out_of_reach_waits_for_lighter_wind():
    site = site_with(farm_at([(0, 0), (3800, 0)]))
    assert 29 * HOUR < taken(weather([8] * 30 + [1] * 42), site) < 31 * HOUR
    assert taken(weather(8), site) == math.inf


def test_a_recorded_campaign_waits_for_the_light():
    record, noon = hourly([5] * 72), utc("2021-03-01T12:00")
    assert recorded_finish(SITE, record, noon) - noon == pytest.approx(routed(5, 270))
    assert recorded_finish(SITE, record, noon + 8 * HOUR) > utc("2021-03-02T07:30")


@given(st.lists(st.sampled_from([2, 6, 12]), min_size=20, max_size=20))
def test_campaigns_replayed_together_end_as_each_does_alone(pattern):
    history = WindHistory.of(hourly(pattern * 16, step_s=600), 600)
    recorded, replay = history.for_replay(SITE.farm, SITE.config), DockReplay(SITE, "T0")
    starts = history.start[::18].tolist()
    together = replay.finishes(recorded, starts)
    assert together == [replay.finishes(recorded, [start])[0] for start in starts]
