import numpy as np
import pytest

from uav_inspection_planner.model.schedule import PowerCurve
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.next_sortie import next_sortie
from uav_inspection_planner.planning.routing.router import dock_router
from uav_inspection_planner.planning.schedule import schedule
from uav_inspection_planner.planning.study.sweep import recorded_finish

from ..farms import farm_at
from ..forecasts import HOUR, MIDSUMMER, forecast_of, hours
from ..sites import config_with, site_with
from .study.records import hourly

FARM = farm_at([(0, 0), (2000, 0)], hub=110, rotor=150).with_models([], generic=True)
SITE = site_with(FARM, config=config_with(inspection={"pattern": "blades"}))
TASKS = [task for name in FARM.ids for task in SITE.tasks(name)]
POSES = {name: SITE.parking_pose(name) for name in FARM.ids}
ROUTER, WIND = dock_router(SITE, "T0"), Wind.from_bearing(5, 270)
NOON = MIDSUMMER + 12 * HOUR


def test_a_short_window_gets_fewer_passes_of_the_turbine_that_is_part_done():
    left = [*SITE.tasks("T0"), *SITE.tasks("T1")[3:]]
    whole = next_sortie(ROUTER, WIND, left, rotors=POSES)
    short = next_sortie(ROUTER, WIND, left, whole.duration_s - 60, rotors=POSES)
    assert short.turbines == ("T1",)
    assert whole.duration_s - 160 < short.duration_s <= whole.duration_s - 60
    assert next_sortie(ROUTER, WIND, left, 60, rotors=POSES) is None


def test_a_turbine_with_no_pose_is_not_scanned():
    assert next_sortie(ROUTER, WIND, TASKS) is None
    assert next_sortie(ROUTER, WIND, TASKS, 400, rotors={"T0": POSES["T0"]}).turbines == ("T0",)


def test_a_turbine_stands_from_its_parking_to_its_last_landing_and_that_costs_energy():
    curve = PowerCurve(np.array([0.0, 10]), np.array([0.0, 4000]))
    found = schedule(SITE, forecast_of(hours(5)), NOON, power_curve=curve)
    [dock] = found.docks
    assert sorted(task for sortie in dock.sorties for task in sortie.tasks) == sorted(TASKS)
    assert len(dock.sorties) > len(dock.stops) == 2
    assert (dock.stops[0].start_s, dock.sorties[0].start_s) == (NOON, NOON + 150)
    for name, start_s, end_s in dock.stops:
        its = [sortie for sortie in dock.sorties if name in dict(sortie.tasks)]
        assert (start_s, end_s) == pytest.approx((its[0].start_s - 135, its[-1].end_s))
    assert found.lost_mwh == pytest.approx(2 * found.stopped_hours)


def test_scans_wait_for_tomorrows_calm_and_rings_do_not():
    forecast = forecast_of(hours(7, h32_40=3))
    assert schedule(SITE, forecast, NOON).sorties[0].start_s > MIDSUMMER + 31 * HOUR
    rings = schedule(site_with(FARM), forecast, NOON)
    assert (rings.finish_s < NOON + HOUR, rings.stopped_hours) == (True, 0)


def test_the_study_and_the_schedule_agree_in_steady_wind():
    record = hourly([4.5] * 72, first="2025-06-21")
    finish_s = schedule(SITE, forecast_of(hours(4.5)), NOON).finish_s
    assert recorded_finish(SITE, record, NOON) == pytest.approx(finish_s, abs=1)
