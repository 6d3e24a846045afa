"""Each rule, shown to fail on a mission that is broken on purpose."""

import math
from dataclasses import replace

import pytest

from uav_inspection_planner.mission.build import build_mission
from uav_inspection_planner.mission.checker import check_mission
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.items import Fence, FenceCircle, FencePolygon, MissionItem
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.routing.router import route

from ...farms import box_at, farm_at
from ...missions import (
    BACK,
    FRAME,
    LAND,
    OUT,
    TAKEOFF,
    do,
    go,
    mission_of,
    outing,
    planned,
    speed,
    two_docks,
)
from ...sites import config_with, site_with


def check(mission, *wind, **options):
    return check_mission(two_docks(), mission, *wind, **options)


def faults(mission, *wind, **options):
    return [(f.rule, f.item, f.turbine) for f in check(mission, *wind, **options).faults]


def rules(mission, *wind, **options):
    return {rule for rule, _, _ in faults(mission, *wind, **options)}


def test_a_planned_mission_and_a_plain_outing_pass():
    assert check(planned()).ok
    assert check(outing(go(400, 0, 60))).ok


def test_a_leg_through_a_rotor_fails_though_both_its_ends_are_clear():
    mission = outing(go(700, 30, 90), go(900, 30, 90), go(900, 30, 22))
    assert faults(mission) == [("blades", 4, "T1")]


@pytest.mark.parametrize(("aside", "ok"), [(71.6, True), (71.3, False)])
def test_the_blades_margin_allows_for_tracking_error(aside, ok):
    verdict = check(outing(go(700, aside, 90), go(900, aside, 90), go(900, aside, 22)))
    assert verdict.ok is ok
    assert verdict.margins["blades"].value == pytest.approx(aside - 71.5, abs=0.02)


@pytest.mark.parametrize(("height", "ok"), [(22.4, True), (22.8, False)])
def test_passing_under_a_rotor_allows_for_height_error(height, ok):
    under = go(700, 8, height), go(900, 8, height), go(900, 200, 22)
    assert check(outing(*under)).ok is ok


def test_a_sloping_leg_is_judged_where_it_really_passes():
    beside = go(700, 55, 13), go(1300, 55, 110), go(1300, 300, 22)
    through = go(700, 55, 70), go(1300, 55, 110), go(1300, 300, 22)
    assert check(outing(*beside)).ok
    assert faults(outing(*through)) == [("blades", 4, "T1")]


def test_a_low_leg_hits_the_tower_and_not_the_blades():
    assert faults(outing(go(900, 7, 20), go(900, 200, 20))) == [("tower", 3, "T1")]


@pytest.mark.parametrize("hold", [0, 1])
def test_a_wide_acceptance_radius_cuts_the_corner_into_the_rotor(hold):
    def round_corner(radius):
        corner = go(900, 100, 90, hold=hold, radius=radius)
        return outing(go(500, 100, 90), corner, go(900, -200, 90))

    assert check(round_corner(0)).ok
    assert ("blades", 4, "T1") in faults(round_corner(200))


def test_a_no_fly_area_is_named():
    assert check(outing(go(350, -292, 50))).ok
    fault = check(outing(go(350, -294, 50))).faults[0]
    assert (fault.rule, fault.item) == ("no_fly", 3) and "substation" in fault.message


@pytest.mark.parametrize(("south", "found"), [(-692, set()), (-694, {"boundary"})])
def test_the_boundary_is_kept_at_a_distance(south, found):
    assert rules(outing(go(100, south, 50))) == found


def test_a_path_wholly_outside_the_boundary_fails():
    assert ("boundary", 4, None) in faults(outing(go(100, -800, 50), go(150, -800, 50)))


def test_another_docks_ring_is_closed_at_every_height():
    assert ("other_dock", 3, "T3") in faults(outing(go(800, 900, 22)))
    assert check(outing(go(800, 894, 22))).ok


@pytest.mark.parametrize(("below", "ok"), [(15, True), (14.5, False), (-14.5, False), (-15, True)])
def test_another_docks_territory_is_closed_near_its_transit_height(below, ok):
    height = two_docks().dock("T2").transit_m - below
    crossing = go(400, 700, height), go(400, 1300, height), go(400, 700, height)
    assert rules(outing(speed(16), *crossing)) == (set() if ok else {"other_dock"})


def test_a_slope_through_another_docks_level_fails_though_both_ends_are_clear():
    mission = outing(speed(16), go(400, 700, 50), go(400, 1300, 119), go(400, 700, 119))
    assert faults(mission) == [("other_dock", 5, "T2")]


@pytest.mark.parametrize("height", [-10, 11, 121, 400])
def test_too_low_or_too_high_fails(height):
    assert ("height", 3, None) in faults(outing(go(400, 0, height)))


def test_the_ceiling_rises_to_the_blade_tips_beside_its_own_turbines():
    def climb_to(height):
        return outing(go(100, 0, height))

    assert check(climb_to(149)).ok
    assert rules(climb_to(151)) == {"height"}


def test_coming_home_below_the_deck_fails():
    assert ("height", 4, "T0") in faults(mission_of(*OUT, go(100, 0, 15), go(8, 0, 15), LAND))


def test_absolute_heights_count_from_the_sea():
    low = go(400, 0, 23)
    assert check(outing(low)).ok
    assert faults(outing(low._replace(frame=0))) == [("height", 3, None)]


def test_a_speed_that_suits_a_tailwind_fails_in_a_headwind():
    mission = outing(speed(16), go(600, 0, 50), speed(7))
    assert check(mission, Wind.from_bearing(8, 270)).ok
    assert faults(mission, Wind.from_bearing(8, 90)) == [("airspeed", 4, None)]


def test_ground_speed_is_limited_too():
    mission = outing(speed(20), go(600, 0, 50), speed(7))
    assert rules(mission, Wind.from_bearing(8, 270)) == {"airspeed"}


def test_a_wind_that_the_drone_cannot_hover_in_fails():
    assert "airspeed" in rules(planned(), Wind.from_bearing(17, 0))


@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf])
def test_a_speed_that_is_none_fails(value):
    assert faults(outing(speed(value), go(400, 0, 22))) == [("airspeed", 3, None)]


def test_with_no_speed_item_the_drone_flies_5_m_s():
    there = go(600, 0, 22)
    assert check(outing(there)).duration_s == check(outing(speed(5), there)).duration_s


@pytest.mark.parametrize(
    "items",
    [
        (go(400, 0, 50, hold=900),),
        (go(400, 0, 50, 19, hold=900),),
        (go(400, 0, 50, hold=math.inf),),
        (do(93, 900),),
        (speed(0.5), go(400, 0, 50)),
        (go(400, 0, 50, 17),),
        (go(400, 0, 50)._replace(autocontinue=False),),
    ],
)
def test_what_outlasts_the_battery_fails(items):
    assert rules(outing(*items)) == {"energy"}


def test_energy_is_judged_against_the_charge_on_hand():
    needed = check(planned()).energy_wh
    assert check(planned(), usable_wh=needed).ok
    assert rules(planned(), usable_wh=needed * 0.99) == {"energy"}


def test_with_no_wind_it_says_that_it_took_still_air():
    assert "still air" in check(planned()).notes[0]
    assert not check(planned(), Wind()).notes


def square(half, inclusion=True, east=0):
    return FencePolygon(inclusion, box_at(east - half, -half, east + half, half).outline)


def circle(east, radius, inclusion=False):
    return FenceCircle(inclusion, *FRAME.to_latlon(east, 0), radius)


@pytest.mark.parametrize(
    ("fence", "words"),
    [
        (Fence(), "no geofence"),
        (Fence((square(300),)), "breaks"),
        (Fence((square(900), square(300))), "breaks"),
        (Fence((square(20, False, 250),)), "breaks"),
        (Fence(circles=(circle(250, 20),)), "breaks"),
        (Fence(circles=(circle(0, 300, True),)), "breaks"),
        (Fence(circles=(circle(0, 65),)), "shuts out home"),
        (Fence((square(200, east=400),)), "shuts out home"),
        (Fence((square(900),), (circle(-300, 5),) * 61), "65 items"),
        (Fence((FencePolygon(True, square(900).corners[:2]),)), "not a valid"),
        (Fence((FencePolygon(True, ((math.nan, 0.0),) * 3),)), "not a valid"),
        (Fence(circles=(circle(250, -1),)), "not a valid"),
    ],
)
def test_a_bad_fence_fails(fence, words):
    fault = check(outing(go(400, 0, 50), fence=fence)).faults[0]
    assert fault.rule == "fence" and words in fault.message


def test_a_fence_of_64_items_passes():
    assert check(outing(fence=Fence((square(900),), (circle(-300, 5),) * 60))).ok


def test_a_fence_polygon_across_the_date_line_gets_a_warning():
    site = site_with(farm_at([(0, 0)], (-17, 180)))
    mission = build_mission(site, route(site, Wind()).sorties[0])
    fence = Fence((FencePolygon(True, box_at(-500, -500, 500, 500, origin=(-17, 180)).outline),))
    verdict = check_mission(site, replace(mission, fence=fence), Wind())
    assert verdict.ok and "date line" in verdict.notes[0]


def test_a_format_with_no_fence_passes_with_a_note():
    verdict = check(outing(fence=Fence()), Wind(), fence_known=False)
    assert verdict.ok and "geofence" in verdict.notes[0]


def test_rally_points_fail():
    assert rules(planned(), rally=[(54.0, -3.5)]) == {"rally"}


@pytest.mark.parametrize(
    "item",
    [
        *(go(400, 0, 50, command) for command in (18, 34, 82, 84, 22)),
        *(do(command, 1) for command in (112, 115, 531, 16, 195)),
        *(go(400, 0, 50)._replace(frame=frame) for frame in (1, 10)),
        speed(5)._replace(frame=3),
        do(201, 3),
        go(400, 0, 50)._replace(lat=math.nan),
        go(400, 0, 50)._replace(lon=200),
        go(400, 0, 50)._replace(alt=math.inf),
    ],
)
def test_what_px4_refuses_fails(item):
    assert faults(outing(item)) == [("px4", 3, None)]


@pytest.mark.parametrize(
    "item", [do(177, 2, 3), do(179, 1), do(93, -1, 12), do(31000), MissionItem(-1, 0)]
)
def test_what_cannot_be_judged_does_not_pass(item):
    [fault] = check(outing(item)).faults
    assert (fault.rule, fault.item) == ("unjudged", 3) and "cannot judge" in fault.message


def test_camera_and_gimbal_items_pass():
    assert check(outing(do(2500), do(1000, -90), do(206, 10), do(530), do(189), do(2501))).ok


def test_a_take_off_to_the_decks_height_fails():
    assert ("px4", 1, None) in faults(mission_of(go(8, 0, 18, 22), *BACK))


def test_a_take_off_elsewhere_or_none_fails():
    assert faults(mission_of(go(100, 0, 22, 22), *BACK)) == [("takeoff", 1, "T0")]
    assert faults(mission_of(*BACK)) == [("takeoff", 1, "T0")]


def test_a_high_take_off_climbs_into_the_rotor():
    assert ("blades", 1, "T0") in faults(mission_of(go(8, 0, 50, 22), *BACK))


def test_a_return_to_launch_is_never_safe():
    assert faults(mission_of(*OUT, do(20))) == [("landing", 3, None)]


def test_landing_from_a_height_comes_through_the_rotor():
    assert faults(mission_of(*OUT, go(100, 0, 100), LAND)) == [("blades", 4, "T0")]


def test_landing_beside_the_dock_fails():
    assert faults(mission_of(*OUT, go(10, 0, 18, 21))) == [("landing", 3, "T0")]


def test_a_landing_that_is_missing_or_not_last_fails():
    assert faults(mission_of(*OUT)) == [("landing", 2, "T0")]
    assert ("landing", 2, "T0") in faults(mission_of(TAKEOFF, LAND, *BACK))
    assert rules(mission_of()) == {"landing"}


def test_a_precision_landing_is_not_judged():
    assert rules(mission_of(*OUT, go(8, 0, 18, 21, radius=1))) == {"unjudged"}


def test_too_many_items_fail():
    assert check(outing(*[do(2000)] * 495)).ok
    assert rules(outing(*[do(2000)] * 496)) == {"size"}


@pytest.mark.parametrize("home", [(*FRAME.to_latlon(8, 1000), 18), (*FRAME.to_latlon(8, 0), 0)])
def test_a_wrong_planned_home_fails_and_does_not_move_the_path(home):
    verdict = check(replace(planned(), home=home))
    assert [(fault.rule, fault.item) for fault in verdict.faults] == [("home", 0)]
    assert verdict.margins == check(planned()).margins


def test_another_docks_mission_fails_for_this_dock():
    assert {"home", "takeoff", "landing"} <= rules(planned(), dock="T2")


def airborne(east, north, height):
    return {"airborne_at": (*FRAME.to_latlon(east, north), height)}


def test_a_return_mission_is_judged_from_where_the_drone_is():
    assert check(mission_of(*BACK), **airborne(600, 0, 85)).ok
    assert ("blades", 1, "T1") in faults(mission_of(*BACK), **airborne(900, 0, 85))


def test_a_return_is_judged_with_the_climb_that_px4_may_make_first():
    mission = mission_of(go(300, 0, 40), *BACK)
    assert ("blades", 1, "T0") in faults(mission, **airborne(20, 0, 21))


def test_a_drone_blown_too_close_may_leave_but_not_come_closer():
    start = airborne(730, 0, 90)
    assert check(mission_of(go(600, 0, 90), *BACK), **start).ok
    assert rules(mission_of(go(732, 0, 90), go(600, 0, 90), *BACK), **start) == {"blades"}


def test_a_drone_found_too_low_may_climb_but_not_fly_on_so_low():
    start = airborne(600, 0, 8)
    assert check(mission_of(go(595, 0, 8), go(595, 0, 22), *BACK), **start).ok
    assert rules(mission_of(go(200, 0, 8), *BACK), **start) == {"height"}


def test_a_site_that_cannot_be_flown_is_refused():
    site = site_with(farm_at([(0, 0)]), config=config_with("paper"))
    with pytest.raises(InputError, match="not safe to fly"):
        check_mission(site, planned())
