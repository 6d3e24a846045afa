import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.flying_rules import FlyingRules
from uav_inspection_planner.model.task import Task
from uav_inspection_planner.planning.schedule import schedule

from ..farms import farm_at
from ..forecasts import DAY, HOUR, MIDSUMMER, forecast_of, hours
from ..sites import site_with

FARM = farm_at([(0, 0), (1500, 0), (-1500, 0), (0, 3000), (900, 3000)])
SITE = site_with(FARM, {0: [0, 1, 2], 3: [3, 4]})
NOON = MIDSUMMER + 12 * HOUR


@given(st.lists(st.sampled_from([3, 6, 9]), min_size=48, max_size=48), st.integers(0, 86_400))
def test_the_pilot_would_allow_every_sortie_and_none_is_flown_twice(speeds, second):
    forecast, rules = forecast_of(speeds), FlyingRules.of(FARM, SITE.limits)
    found = schedule(SITE, forecast, MIDSUMMER + second)
    for start_s, end_s, *_ in found.sorties:
        assert start_s >= MIDSUMMER + second
        assert rules.window(start_s, forecast=forecast).seconds >= end_s - start_s
    done = [task.turbine for sortie in found.sorties for task in sortie.tasks]
    assert sorted(done + found.unfinished) == sorted(FARM.ids)


def test_work_begins_a_calm_spell_after_a_gale_and_at_once_after_rain():
    gale = schedule(SITE, forecast_of(hours(4, h0_11=15)), MIDSUMMER)
    rain = schedule(SITE, forecast_of(hours(4), rain_mm_h=hours(0, h0_12=2)), MIDSUMMER)
    assert gale.windows.start[0] == rain.windows.start[0] == NOON
    assert (gale.sorties[0].start_s, rain.sorties[0].start_s) == (NOON + 630, NOON + 30)
    assert gale.finish_s == max(sortie.end_s for sortie in gale.sorties)
    assert ("rain" in gale.unknown, "rain" in rain.unknown) == (True, False)


def test_nothing_flies_where_the_forecast_has_no_wind():
    found = schedule(SITE, forecast_of(hours(4, h0_13=np.nan)), MIDSUMMER)
    assert found.windows.start[0] == NOON + 2 * HOUR < found.sorties[0].start_s
    assert "no wind for 14.0 hours" in found.notes[0]


def test_a_week_of_gales_has_no_finish():
    found = schedule(SITE, forecast_of(hours(15)), MIDSUMMER)
    assert (found.finish_s, found.windows.seconds, len(found.unfinished)) == (math.inf, 0, 5)


def test_each_member_of_an_ensemble_has_its_own_finish():
    members = [hours(4, h0_7=15), hours(4, h0_31=15), hours(15), hours(4)]
    found = schedule(SITE, forecast_of(members), MIDSUMMER)
    alone = [schedule(SITE, forecast_of(member), MIDSUMMER).finish_s for member in members]
    assert list(found.member_finishes) == sorted(alone)
    assert (found.finish_by(0), found.finish_by(0.5), found.finish_by(1)) == (
        *alone[3::-3],
        math.inf,
    )
    assert found.finish_s == alone[1]


def test_only_the_work_that_remains_is_scheduled():
    forecast = forecast_of(hours(4))
    [sortie] = schedule(SITE, forecast, NOON, [Task("T4")]).sorties
    assert sortie.tasks == (Task("T4"),)
    assert schedule(SITE, forecast, NOON, []).finish_s == NOON


def test_a_start_after_the_forecast_is_refused():
    with pytest.raises(InputError, match="ends at 2025-06-22 23:00 UTC"):
        schedule(SITE, forecast_of(hours(4)), MIDSUMMER + 2 * DAY)
