import numpy as np

from uav_inspection_planner.planning.placement import paper, place
from uav_inspection_planner.planning.placement.problem import PlacementProblem
from uav_inspection_planner.planning.placement.radio import Radio

from ...farms import walney
from ...sites import config_with
from .brute_force import check_site, in_range


def line(places, reach, cap, radio_m=None, fixed=(), forbidden=()):
    xy = np.column_stack([places, np.zeros(len(places))])
    fits = np.abs(xy[:, :1] - xy[:, 0]) <= reach
    fits[list(forbidden)] = False
    radio = Radio(xy, "neighbour" if radio_m else "off", radio_m or 0)
    return PlacementProblem(xy, *np.nonzero(fits), cap, np.isin(range(len(xy)), fixed), radio)


def plain(claims):
    return {dock: claimed.tolist() for dock, claimed in claims.items()}


def test_algorithm_2_claims_everything_in_range():
    claims = paper.algorithm_2_claim_all(line([0, 10, 21, 50], reach=12, cap=2))
    assert plain(claims) == {0: [0, 1], 1: [1, 0, 2], 2: [2, 1], 3: [3]}


def test_algorithm_3_drops_the_farthest_claim_that_another_holds():
    problem = line([0, 10, 21], reach=12, cap=2)
    claims = paper.algorithm_3_drop_farthest(problem, paper.algorithm_2_claim_all(problem))
    assert plain(claims)[1] == [1, 0]


def test_algorithm_3_keeps_a_claim_that_no_other_holds():
    problem = line([0, 10, 21], reach=12, cap=2, forbidden=[2])
    claims = paper.algorithm_3_drop_farthest(problem, paper.algorithm_2_claim_all(problem))
    assert plain(claims)[1] == [1, 2]


def algorithm_4(problem):
    return plain(paper.algorithm_4_remove_overlaps(problem, paper.algorithm_2_claim_all(problem)))


def test_algorithm_4_removes_the_dock_that_overlaps_most():
    assert algorithm_4(line([0, 10, 21], reach=12, cap=3)) == {0: [0, 1], 2: [2]}


def test_algorithm_4_keeps_a_dock_that_is_a_link_or_is_fixed():
    each_its_own = {0: [0], 1: [1], 2: [2]}
    assert algorithm_4(line([0, 10, 21], reach=12, cap=3, radio_m=12)) == each_its_own
    assert algorithm_4(line([0, 10, 21], reach=12, cap=3, fixed=[1])) == each_its_own


def test_a_surplus_that_algorithm_3_cannot_drop_is_passed_on():
    problem = line([0, 10, -5, 16], reach=15, cap=2, forbidden=[2, 3])
    assert paper.place_as_published(problem).tolist() == [0, 1, 0, 1]


def test_on_walney_it_is_valid_but_not_optimal():
    farm, config = walney(), config_with("paper")
    site = place(farm, config, method="paper")
    check_site(site, in_range(farm, config))
    assert site.allocation.method == "paper"
    assert site.lower_bound == 38 < len(site.docks)
