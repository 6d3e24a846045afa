import math

import pytest
from hypothesis import given

from uav_inspection_planner.mission.build import build_mission
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.items import Command
from uav_inspection_planner.model.sortie import item_count
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.routing.router import route

from ..farms import box_at, farm_at, grid
from ..sites import config_with, site_with
from ..strategies import sites, winds


def only_mission(site, wind=None):
    (sortie,) = route(site, wind or Wind(), docks=[site.docks[0].id]).sorties
    return build_mission(site, sortie)


@given(sites(most_turbines=5), winds())
def test_the_router_counts_the_items_that_are_built(site, wind):
    for sortie in route(site, wind).sorties:
        assert len(build_mission(site, sortie).items) == item_count(sortie.waypoints)


def test_the_camera_is_on_its_turbine_for_every_photo():
    site = site_with(farm_at(grid(2, 1)))
    axes, aim, photos = {(round(t.lat, 7), round(t.lon, 7)) for t in site.farm.turbines}, None, 0
    for item in only_mission(site).items:
        if item.command == Command.DO_SET_ROI_LOCATION:
            aim = item
        elif item.command == Command.DO_SET_ROI_NONE:
            aim = None
        elif item.command == Command.WAYPOINT:
            here = item
        elif item.command == Command.IMAGE_START_CAPTURE:
            assert (aim.lat, aim.lon) in axes and aim.alt == here.alt == 72
            ends = (site.farm.frame.to_xy(i.lat, i.lon) for i in (aim, here))
            assert math.dist(*ends) == pytest.approx(90, abs=0.05)
            photos += 1
    assert photos == 16 and aim is None


def test_each_leg_carries_its_ground_speed_for_the_wind():
    mission = only_mission(site_with(farm_at([(0, 0), (1500, 0)])), Wind.from_bearing(6, 90))
    speeds = [item.params[1] for item in mission.items if item.command == Command.DO_CHANGE_SPEED]
    assert max(speeds) == 16 and any(speed == pytest.approx(10, abs=0.05) for speed in speeds)


def test_the_fence_spares_home_and_keeps_the_nearest_within_64_items():
    farm = farm_at(grid(11, 11, 260), hub=70, rotor=80)
    config = config_with(battery={"capacity_wh": 200})
    groups = {0: [0, 10, 110, 120]} | {i: [i] for i in range(121) if i not in (0, 10, 110, 120)}
    site = site_with(farm, groups, config.override({"airspace": {"transit_min_m": 25}}))
    fence = only_mission(site).fence
    fenced = {(circle.lat, circle.lon) for circle in fence.circles}
    assert fence.item_count == 64
    home, beside, middle = (
        (round(t.lat, 7), round(t.lon, 7)) for t in (farm.turbines[i] for i in (0, 5, 60))
    )
    assert beside in fenced and home not in fenced and middle not in fenced


def test_a_no_fly_area_on_the_way_is_in_the_fence():
    site = site_with(farm_at(grid(2, 1, 1200)), no_fly=[box_at(500, -50, 600, 50)])
    assert [polygon.inclusion for polygon in only_mission(site).fence.polygons] == [True, False]


def test_across_the_date_line_the_outer_fence_is_a_circle():
    fence = only_mission(site_with(farm_at([(-400, 0), (400, 0)], origin=(-17, 180)))).fence
    assert not fence.polygons and [circle.inclusion for circle in fence.circles] == [True, False]


def test_the_paper_profile_has_no_missions():
    with pytest.raises(InputError, match="not safe to fly"):
        only_mission(site_with(farm_at(grid(2, 1)), config=config_with("paper")))
