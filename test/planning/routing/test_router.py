import itertools
import sys
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from uav_inspection_planner.model.sortie import item_count
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.routing.exact import solve_exactly
from uav_inspection_planner.planning.routing.long_tour import long_tour
from uav_inspection_planner.planning.routing.paper import algorithm_5
from uav_inspection_planner.planning.routing.problem import RoutingProblem, total
from uav_inspection_planner.planning.routing.router import dock_router, route

from ...farms import WALNEY_FIVE, farm_at, grid, walney
from ...sites import config_with, site_with
from ...strategies import winds

SEEDS = st.integers(0, 2**32)


def brute_force(problem):
    """Every partition, and every order of each part."""

    @cache
    def sortie(stops):
        orders = filter(problem.fits, itertools.permutations(stops))
        return min((total(problem.seconds, order) for order in orders), default=np.inf)

    @cache
    def best(stops):
        options = [sortie(stops)]
        for size in range(len(stops) - 1):
            for others in itertools.combinations(stops[1:], size):
                rest = tuple(stop for stop in stops[1:] if stop not in others)
                options.append(sortie((stops[0], *others)) + problem.change_s + best(rest))
        return min(options)

    return best(tuple(range(1, problem.size + 1)))


def cost(site, routes):
    changes = site.config.battery.change_min * 60 * (len(routes.sorties) - 1)
    return sum(sortie.duration_s for sortie in routes.sorties) + changes


@pytest.mark.parametrize(
    ("minutes", "method", "seconds", "sorties"),
    [
        (30, "paper", 1675.1, ["A11 A06 E05 C14"]),
        (30, "optimal", 1675.1, ["A11 A06 E05 C14"]),
        (20, "paper", 1779.9, ["A11 A06 E05", "C14"]),
        (20, "optimal", 1777.6, ["C14", "E05 A06 A11"]),
        (15, "paper", 2033.2, ["A11 A06", "E05", "C14"]),
        (15, "optimal", 1843.7, ["C14", "A06 E05", "A11"]),
    ],
)
def test_the_papers_worked_case(minutes, method, seconds, sorties):
    config = config_with("paper", battery={"endurance_min": minutes})
    site = site_with(walney(WALNEY_FIVE), config=config)
    routes = route(site, Wind.from_bearing(8, 90), method=method)
    assert [" ".join(name[2:] for name in s.turbines) for s in routes.sorties] == sorties
    assert cost(site, routes) == pytest.approx(seconds, rel=0.001)


@pytest.mark.parametrize(("profile", "spacing"), [("paper", 2300), ("falcon8", 750)])
@given(seed=SEEDS, wind=winds())
def test_routes_equal_brute_force(profile, spacing, seed, wind):
    chance = np.random.default_rng(seed)
    points = chance.permutation(grid(3, 3, spacing))[:6] + chance.uniform(-150, 150, (6, 2))
    site = site_with(farm_at(points.tolist()), config=config_with(profile))
    router, routes = dock_router(site, "T0"), route(site, wind)
    near = [k for k, name in enumerate(router.stops, 1) if name not in routes.waiting]
    if near:
        assert cost(site, routes) == pytest.approx(brute_force(router.problem(wind).only(near)))
    flown = [name for sortie in routes.sorties for name in sortie.turbines]
    assert sorted([*flown, *routes.waiting]) == sorted(router.stops)


@given(SEEDS)
def test_a_slower_order_is_taken_when_the_quickest_does_not_fit(seed):
    seconds, drain, items = np.random.default_rng(seed).uniform(1, 10, (3, 7, 7))
    problem = RoutingProblem(seconds, drain, items, 21, 24, 3)
    tours = solve_exactly(problem)
    assert problem.solved_by(tours) and problem.cost(tours) == pytest.approx(brute_force(problem))


@given(SEEDS, winds())
def test_the_long_tour_matches_held_karp_where_both_can_run(seed, wind):
    farm = farm_at(np.random.default_rng(seed).uniform(0, 5000, (11, 2)).tolist())
    problem = dock_router(site_with(farm, config=config_with("paper")), "T0").problem(wind)
    exact = total(problem.seconds, algorithm_5(problem))
    assert total(problem.seconds, long_tour(problem.seconds)) == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("with_pyvrp", [True, False])
def test_a_large_dock_fits_its_budgets_and_beats_the_paper(with_pyvrp, monkeypatch):
    if with_pyvrp:
        pytest.importorskip("pyvrp", reason="PyVRP needs Python 3.11")
    else:
        monkeypatch.setitem(sys.modules, "pyvrp", None)
    site = site_with(
        farm_at(grid(6, 3, 600)), {8: range(18)}, config_with(battery={"capacity_wh": 90})
    )
    wind = Wind.from_bearing(6, 30)
    routes = route(site, wind)
    assert sorted(n for s in routes.sorties for n in s.turbines) == sorted(site.farm.ids)
    assert all(s.energy_wh <= s.worst_wh <= site.config.usable_wh for s in routes.sorties)
    assert cost(site, routes) < cost(site, route(site, wind, method="paper"))


def test_turbines_out_of_reach_wait_while_the_rest_fly():
    site = site_with(farm_at([(0, 0), (700, 0), (0, 3300)]))
    assert route(site, Wind()).waiting == ()
    routes = route(site, Wind.from_bearing(8, 0))
    assert routes.waiting == ("T2",)
    assert sorted(n for sortie in routes.sorties for n in sortie.turbines) == ["T0", "T1"]


def test_nothing_is_routed_above_the_gust_limit():
    site = site_with(farm_at(grid(2, 1)), config=config_with(wind={"max_gust_m_s": 9}))
    assert route(site, Wind(9.5, 0)).waiting == ("T0", "T1")


def test_the_mission_size_splits_sorties():
    site = site_with(
        farm_at(grid(3, 1, 500)), config=config_with(vehicle={"max_mission_items": 60})
    )
    sorties = route(site, Wind()).sorties
    assert len(sorties) == 3 and all(item_count(s.waypoints) <= 60 for s in sorties)


def test_a_wider_wind_margin_costs_energy_but_no_time():
    farm, wind = farm_at([(0, 0), (1500, 0)]), Wind(5, 0)
    (tight,), (wide,) = (
        route(site_with(farm, config=config_with(wind={"margin_m_s": m})), wind).sorties
        for m in (0, 3)
    )
    assert wide.worst_wh > tight.worst_wh + 1 and wide.duration_s == pytest.approx(tight.duration_s)
