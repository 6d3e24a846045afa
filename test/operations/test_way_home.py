"""Which ways home are tried, and from which of its waypoints the checker judges each."""

import math
from copy import copy
from dataclasses import replace

import pytest

from uav_inspection_planner.model.sortie import Leg, Waypoint
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.in_flight.detour import closed_ahead, closed_along
from uav_inspection_planner.operations.in_flight.turning import on_the_spot
from uav_inspection_planner.operations.in_flight.way_home import (
    ONTO_PAD,
    Goal,
    Landing,
    WayHomePlanner,
)

from .flights import GOALS, close, on_leg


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


@pytest.fixture
def out(make_rig):
    """A drone in transit, about 650 m east of a dock that has an alternate point."""
    return on_leg(make_rig(limits={"pilot": {"last_resort": "alternate"}}), Leg.TRANSIT, 40)


def here_of(rig):
    return on_the_spot(rig.equipment.read().position)


def at_column(rig):
    """A path that comes from afar, and ends where a drone waits."""
    x, y = rig.equipment.escapes.column(rig.equipment.pad[:2])
    return [*here_of(rig), Waypoint(x, y, rig.equipment.pad[2] + 4, Leg.TRANSIT)]


def test_the_first_way_that_breaks_no_rule_is_taken_and_else_the_first_that_hits_nothing(out):
    planner, here = planner_of(out), here_of(out)
    path, *_ = candidates(out, here, ONTO_PAD)[0]
    planner._candidates = lambda *_: [(path, 0, {})] * 3
    hit, low, wide = {"tower": "a"}, {"height": "b"}, {"territory": "c", "fence": "d"}
    for faults, found in (
        ([hit, low, {"energy": "e"}], (False, "")),
        ([hit, low, wide], (False, "b")),
        ([wide, low, hit], (True, "c")),
        ([hit] * 3, None),
    ):
        planner._faults = lambda *_, faults=faults: faults.pop(0)
        way = planner.plan(here, ONTO_PAD, Wind(), float)
        assert (way and way[1:]) == found


def test_a_drone_with_no_usual_way_is_priced_by_its_escape_and_else_not_at_all(out):
    planner, here = planner_of(out), here_of(out)
    usual_wh, planner._usual = planner.price_wh(here, Wind()), lambda *_: None
    escape = planner.plan(here, ONTO_PAD, Wind(), float).sortie
    assert planner.price_wh(here, Wind()) == escape.worst_wh == pytest.approx(usual_wh, rel=0.2)
    planner._candidates, battery = lambda *_: iter(()), out.context.flight.battery
    before_wh = battery.way_home_wh
    assert planner.price_wh(here, Wind()) is None
    assert out.run(45).context.flight.battery.way_home_wh == before_wh > 0


def test_each_way_ends_at_its_goal_and_is_recognised_by_its_end(out):
    planner = planner_of(out)
    assert planner.detour_wh == 0
    for goal in GOALS:
        way = planner.plan(here_of(out), goal, Wind(), lambda _: 0).sortie
        assert planner.goal_of(way, 1) == goal
    *path, end = way.waypoints
    for east_m, landing in ((0.9, Landing.ALTERNATE), (1.1, Landing.SEA)):
        moved = replace(way, waypoints=(*path, end._replace(x=end.x + east_m)))
        assert planner.goal_of(moved, 1).landing is landing


@pytest.mark.parametrize("setting", ["sea", "pad", "alternate"])
def test_the_alternate_point_is_known_only_where_it_is_the_last_resort(make_rig, setting):
    rig = make_rig(limits={"pilot": {"last_resort": setting}})
    planner = WayHomePlanner(rig.equipment, rig.equipment.router.route(Wind()).sorties[0])
    assert (Landing.ALTERNATE in planner._pads) == (setting == "alternate")


def test_a_drone_in_its_lane_leaves_it_for_any_goal_but_the_pad(out):
    planner, (x, y, z) = planner_of(out), out.equipment.pad
    planner._usual, planner._escapes = lambda *_: None, copy(planner._escapes)
    planner._escapes.to_column = lambda *_: []
    found = [bool(candidates(out, on_the_spot((x, y, z + 4)), goal)) for goal in GOALS]
    assert found == [False, True, True, True]


def test_a_way_that_flees_a_rotor_is_always_checked_by_its_last_legs(out):
    planner, here = planner_of(out), here_of(out)
    usual = replace(planner._usual(here, Wind()), rotors={"T1": None})
    planner._usual, planner.moving = lambda *_: usual, frozenset(["T1"])
    (path, checked_from), *_ = candidates(out, here * 9, ONTO_PAD)
    assert checked_from == len(path) - 2
    (path, checked_from), *_ = candidates(out, here * 9, Goal(Landing.SEA))
    assert checked_from == len(path) - 3 and path[-2][:3] == path[-3][:3]


def test_of_the_rotors_that_move_only_the_docks_own_keeps_its_pose(out):
    planner, poses = planner_of(out), {f"T{k}": k for k in range(4)}
    planner._plan = replace(planner._plan, dock="T1", rotors=poses)
    planner.moving = frozenset(["T0", "T1", "T2"])
    assert planner._steady_poses() == {"T1": 1, "T3": 3}


def test_an_unchecked_start_inside_another_turbines_ring_needs_the_fence_taken_down(out):
    inside, outside = Waypoint(*out.site.farm.xy[1], 30, Leg.START), here_of(out)[0]
    crosses = planner_of(out)._crosses_fence
    assert [crosses([inside, outside], first) for first in (0, 1, 2)] == [False, True, True]
    assert not crosses([outside, inside], 1)
    assert not crosses([Waypoint(*out.site.farm.xy[0], 30, Leg.START)], 1)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("spare_s", [0, 0.5])
def test_a_way_goes_round_a_closed_area_if_any_charge_is_spare(out, goal, spare_s):
    close(out, 350, 60)
    way = planner_of(out).plan(here_of(out), goal, Wind(), lambda _: spare_s)
    assert bool(closed_along(out.equipment.site, way.sortie.waypoints)) == (not spare_s)
    assert way.broken_rule == ("" if spare_s else "no way home within the charge avoids vessel")
    assert planner_of(out).goal_of(way.sortie, 1) == goal


def test_no_way_round_is_taken_that_still_ends_in_the_area_unless_on_the_pad(out, monkeypatch):
    planner, here = planner_of(out), here_of(out)
    usual = planner.plan(here, ONTO_PAD, Wind(), float)
    start, *_, end = usual.sortie.waypoints
    close(out, 0, 20)
    for points, clear in (((start, start, end), False), ((end, end, start), True)):
        other = usual._replace(sortie=replace(usual.sortie, waypoints=points))
        monkeypatch.setattr(
            WayHomePlanner, "plan", lambda self, *_, way=other: usual if self is planner else way
        )
        taken = [planner.plan(here, goal, Wind(), lambda _: 9) is other for goal in GOALS]
        assert taken == [True, clear, clear, clear]


def test_a_waiting_drone_moves_along_the_ring_only_under_a_closure(out, monkeypatch):
    monkeypatch.setattr(WayHomePlanner, "_candidates", lambda *_: iter(()))
    here = at_column(out)
    assert not candidates(out, here, Goal(waits=True))
    close(out, 600, 50, 400)
    planner_of(out).closed = out.equipment.site.survey.closed
    checked_from = [[first for _, first in candidates(out, here, goal)] for goal in GOALS]
    assert checked_from == [[], [2], [2], [2]]
    assert not candidates(out, [here[-1], here[-1], here[0]], Goal(waits=True))


@pytest.mark.parametrize("goal", GOALS)
def test_a_wait_or_a_last_resort_is_moved_to_the_nearest_open_place_on_the_ring(out, goal):
    def paused_at(path):
        ((ended, *_),) = planner_of(out)._ended(path, goal, 0, {})
        return next(point for point in ended[len(path) :] if point.leg is Leg.VERTICAL)[:2]

    here, (x, y) = at_column(out), out.site.farm.xy[0]
    close(out, here[0].x - x, 10, here[0].y - y, name="where it came from")
    assert paused_at(here) == here[-1][:2]
    close(out, here[-1].x - x, 10, here[-1].y - y)
    moved_m = math.dist(paused_at(here), here[-1][:2])
    ring_m = out.site.ring_m[0]
    assert moved_m == pytest.approx(0 if goal == ONTO_PAD else 2 * ring_m * math.sin(math.pi / 12))


@pytest.mark.parametrize(
    ("spare_s", "second_wh", "second_faults", "taken_wh"),
    [
        (0, 5, {}, 10),
        (-0.5, 8.9, {}, 8.9),
        (-0.5, 9, {}, 10),
        (-0.5, 5, {"no_fly": "a"}, 10),
    ],
)
def test_a_drone_that_is_short_of_charge_takes_a_way_that_saves_a_tenth_and_breaks_no_rule(
    out, spare_s, second_wh, second_faults, taken_wh
):
    planner, here = planner_of(out), here_of(out)
    usual, faults = planner._usual(here, Wind()), {10: {}, second_wh: second_faults}
    planner._candidates = lambda *_: [(wh, 0, {}) for wh in faults]
    planner._priced = lambda wh, *_: replace(usual, worst_wh=wh)
    planner._faults = lambda sortie, _: faults[sortie.worst_wh]
    assert planner.plan(here, ONTO_PAD, Wind(), lambda _: spare_s).sortie.worst_wh == taken_wh
