import itertools
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from uav_inspection_planner.model.deck import headroom_m
from uav_inspection_planner.model.errors import InfeasibleError
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.airspace import pathfinding
from uav_inspection_planner.planning.airspace.layout import Airspace
from uav_inspection_planner.planning.airspace.sortie_range import SortieRange
from uav_inspection_planner.planning.routing.router import route

from ...farms import area_at, box_at, farm_at, grid
from ...sites import config_with, site_with

CROSSING = {0: [0, 8], 2: [2, 6], 1: [1, 7], 3: [3, 4, 5]}


@given(st.integers(0, 2**32))
def test_the_lazy_search_is_as_short_as_the_full_visibility_graph(seed):
    chance = np.random.default_rng(seed)
    shapes = [
        shapely.Point(spot).buffer(chance.uniform(40, 130), quad_segs=2)
        for spot in chance.uniform((200, -300), (800, 300), (7, 2))
    ]
    start, goal = (0.0, 0.0), (1000.0, 0.0)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pathfinding, "_STOP_M", 0)
        corners = pathfinding.Obstacles(shapes).shortest_path(start, goal, np.ones(7, bool))

    solid = shapely.union_all([shape.buffer(-0.02) for shape in shapes])
    nodes = [start, goal, *(point for shape in shapes for point in shape.exterior.coords[:-1])]
    legs = shapely.linestrings(list(itertools.product(nodes, nodes))).reshape(len(nodes), -1)
    shortest = dijkstra(shapely.length(legs) * ~shapely.intersects(legs, solid), indices=0)[1]
    assert shapely.LineString([start, *corners, goal]).length == pytest.approx(shortest, abs=0.1)


def test_a_sortie_leaves_from_under_the_rotor_and_comes_home_the_same_way():
    (sortie,) = route(site_with(farm_at([(0, 0)])), Wind()).sorties
    points = sortie.waypoints
    assert [p.leg for p in points[1:4]] == [Leg.TAKEOFF, Leg.UNDER_ROTOR, Leg.VERTICAL]
    way_out = [(8, 0, 18), (8, 0, 22), (90, 0, 22), (90, 0, 90)]
    assert np.allclose([p[:3] for p in points[:4]], way_out, atol=0.01)
    assert np.allclose([p[:3] for p in points[:-5:-1]], way_out, atol=0.01)
    photos = [p for p in points if p.photo]
    assert [(round(math.hypot(p.x, p.y)), p.z) for p in photos] == [(90, 90)] * 8


def test_the_ring_follows_the_config_and_few_photos_do_not_cut_through_the_rotor():
    config = config_with(inspection={"photos": 3, "heights": 2, "standoff_m": 20})
    (sortie,) = route(site_with(farm_at([(0, 0)]), config=config), Wind()).sorties
    assert [p.z for p in sortie.waypoints if p.photo] == [60] * 3 + [120] * 3
    ring = shapely.LineString([p[:2] for p in sortie.waypoints if p.z >= 60])
    assert ring.distance(shapely.Point(0, 0)) >= 70


def test_a_concave_no_fly_area_is_flown_round_and_costs_time():
    farm = farm_at([(0, 0), (1200, 0)])
    upper = [(750, 250), (400, 250), (400, 300), (800, 300)]
    cup = area_at([*upper, *((x, -y) for x, y in reversed(upper))])
    (free,), (round_,) = (route(site_with(farm, no_fly=a), Wind()).sorties for a in ([], [cup]))
    path = shapely.LineString([p[:2] for p in round_.waypoints])
    assert path.distance(cup.shape(farm.frame)) >= 7.5
    assert round_.duration_s > free.duration_s + 30


def test_a_bent_boundary_is_never_left():
    farm = farm_at([(0, 0), (1000, 1000)])
    bend = area_at([(-200, -200), (1200, -200), (1200, 1200), (800, 1200), (800, 200), (-200, 200)])
    (sortie,) = route(site_with(farm, boundary=[bend]), Wind()).sorties
    path = shapely.LineString([p[:2] for p in sortie.waypoints])
    assert bend.shape(farm.frame).buffer(-7.4).contains(path)


def test_close_turbines_get_narrower_rings():
    rings = Airspace(farm_at([(0, 0), (210, 0), (2000, 0)]), config_with()).ring_m
    assert 75 <= rings[0] < 90 and rings[2] == 90


@pytest.mark.parametrize(
    ("points", "areas", "message"),
    [
        ([(0, 0), (160, 0), (900, 0)], [], r"too close.*T0 and T1 \(1\d\d m apart"),
        ([(0, 0), (900, 0)], [box_at(950, -20, 990, 20, "jack-up")], "jack-up leaves no room.*T1"),
    ],
)
def test_what_cannot_be_adapted_is_refused_by_name(points, areas, message):
    with pytest.raises(InfeasibleError, match=message):
        Airspace(farm_at(points), config_with(), areas)


def test_low_blades_leave_no_room_for_a_dock():
    farm = farm_at([(0, 0, 83.5, 107), (2000, 0, 119, 198)])
    assert (headroom_m(farm, config_with()) >= 0).tolist() == [True, False]


def test_docks_whose_territories_cross_get_different_heights():
    site = site_with(farm_at(grid(3, 3, 600)), CROSSING)
    heights = sorted(dock.transit_m for dock in site.docks)
    assert min(np.diff(heights)) >= 15 and heights[-1] < 120


def test_when_heights_run_out_the_docks_are_named():
    config = config_with(airspace={"transit_min_m": 80})
    with pytest.raises(InfeasibleError, match="no transit height is left.*T0"):
        site_with(farm_at(grid(3, 3, 600)), CROSSING, config)


def test_the_cheap_sieve_never_drops_a_pair_that_is_truly_in_range():
    farm = farm_at(grid(14, 1, 330))
    reach = SortieRange(Airspace(farm, config_with()), [Wind.from_bearing(8, d) for d in (0, 90)])
    docks, turbines, _ = reach.candidates()
    true = np.flatnonzero(reach.confirm([0] * 14, range(14)))
    assert 3 < len(true) < 14 and set(true) <= set(turbines[docks == 0])
