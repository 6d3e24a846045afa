"""Which ways home are tried, and from which of its waypoints the checker judges each."""

import math

import pytest

from uav_inspection_planner.model.sortie import Leg, Waypoint
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.in_flight.detour import closed_ahead, closed_along
from uav_inspection_planner.operations.in_flight.turning import on_the_spot
from uav_inspection_planner.operations.in_flight.way_home import ONTO_PAD, Goal, Landing

from .flights import on_leg
from .test_closures import close


def planner_of(rig):
    return rig.context.steering.recall.planner


def candidates(rig, here, goal):
    found = planner_of(rig)._candidates(here, goal, Wind())
    return [(path, checked_from) for path, checked_from, _ in found]


@pytest.mark.parametrize("goal", [ONTO_PAD, Goal(Landing.SEA)])
@pytest.mark.parametrize("moving", [False, True])
def test_only_the_flight_away_from_a_moving_rotor_goes_unchecked(make_rig, blades, goal, moving):
    rig = on_leg(make_rig(blades, simulation_only=True), Leg.SCAN, 5)
    here, name = on_the_spot(rig.equipment.read().position), rig.status.inspecting
    planner_of(rig).moving = frozenset([name] * moving)
    (path, checked_from), *_ = candidates(rig, here, goal)
    assert checked_from == (len(here) if moving else 0)
    index = blades.farm.index[name]
    outside_m = (
        math.dist(path[checked_from][:2], blades.farm.xy[index]) - blades.farm.swept_m[index]
    )
    assert (outside_m > 5) == moving


def test_a_straight_way_out_from_parked_blades_is_checked_from_its_start(make_rig, blades):
    rig = on_leg(make_rig(blades, simulation_only=True), Leg.SCAN, 5)
    beside, far = rig.equipment.read().position, (3000.0, 0.0, 60.0)
    here = [*on_the_spot(far), Waypoint(*beside, Leg.TRANSIT)]
    assert candidates(rig, here, ONTO_PAD)[-1][1] == 0
    here = [*on_the_spot(beside), Waypoint(*far, Leg.TRANSIT)]
    assert candidates(rig, here, ONTO_PAD)[-1][1] > 0


@pytest.mark.parametrize("moving", [False, True])
def test_the_lane_is_left_unchecked_only_under_a_rotor_that_moves(make_rig, low_tips, moving):
    rig = on_leg(make_rig(low_tips), Leg.UNDER_ROTOR, 6)
    planner_of(rig).moving = frozenset(["T0"] * moving)
    here = on_the_spot(rig.equipment.read().position)
    (path, checked_from), *_ = candidates(rig, here, Goal(Landing.SEA, waits=True))
    *_, column, wait, sea = path
    assert (column.leg, wait.hold_s, sea[2:4]) == (Leg.UNDER_ROTOR, 10, (0, Leg.LAND))
    assert checked_from == (len(path) - 3 if moving else 0)


@pytest.mark.parametrize(("gap_m", "met"), [(7.3, True), (7.5, False)])
def test_a_path_meets_a_closed_area_within_the_clearance_that_plans_keep(rig, gap_m, met):
    close(rig, 600, 50)
    site = rig.equipment.site
    x, y, _, _ = site.survey.closed[0].shape(site.farm.frame).bounds
    assert bool(closed_along(site, [(x - gap_m, y - 500), (x - gap_m, y + 500)])) == met


def test_an_area_behind_the_drone_on_its_leg_is_not_ahead(rig):
    progress = on_leg(rig, Leg.TRANSIT, 10).context.flight.progress
    (start, end), (x, y) = progress.leg, rig.site.farm.xy[0]
    close(rig, (start.x + end.x) / 2 - x, 20, (start.y + end.y) / 2 - y)
    progress.sortie = type(progress.sortie)("T0", (), (start, end), Wind(), 0)
    progress.waypoint_of = [1] * len(progress.items)
    ahead = [
        bool(closed_ahead(rig.equipment.site, progress, p)) for p in (start[:3], end[:3], None)
    ]
    assert ahead == [True, False, True]
