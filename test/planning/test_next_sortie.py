from itertools import combinations

import pytest

from uav_inspection_planner.model.task import Task
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.next_sortie import next_sortie
from uav_inspection_planner.planning.routing.router import dock_router

from ..farms import farm_at
from ..sites import site_with

SITE = site_with(farm_at([(0, 0), (700, 0), (-900, 0), (0, 1200), (800, 800)]))
ROUTER, WIND = dock_router(SITE, "T0"), Wind.from_bearing(5, 250)
TASKS = [Task(name) for name in SITE.farm.ids]


def test_with_time_to_spare_it_is_the_fullest_of_the_best_plan():
    plan = ROUTER.route(WIND).sorties
    sortie = next_sortie(ROUTER, WIND, TASKS)
    assert sortie in plan
    assert len(sortie.turbines) == max(len(each.turbines) for each in plan)


@pytest.mark.parametrize("within_s", range(100, 800, 50))
def test_a_sortie_fits_its_window_and_is_found_whenever_one_would(within_s):
    groups = (group for size in (1, 2, 3) for group in combinations(SITE.farm.ids, size))
    possible = [sortie for group in groups for sortie in ROUTER.route(WIND, group).sorties]
    most = max((len(s.turbines) for s in possible if s.duration_s <= within_s), default=0)
    sortie = next_sortie(ROUTER, WIND, TASKS, within_s)
    assert (len(sortie.turbines) if sortie else 0) == most
    assert sortie is None or sortie.duration_s <= within_s


def test_only_the_tasks_and_the_charge_that_are_given_are_used():
    assert next_sortie(ROUTER, WIND, [Task("T2")]).turbines == ("T2",)
    assert next_sortie(ROUTER, WIND, TASKS, 9000, usable_wh=25).worst_wh <= 25
    assert next_sortie(ROUTER, WIND, []) is None
