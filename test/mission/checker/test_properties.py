"""The planner against the checker, and both against brute force."""

import ast
import csv
import itertools
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from uav_inspection_planner.formats.mission_file import read_mission
from uav_inspection_planner.mission import checker
from uav_inspection_planner.mission.build import build_mission
from uav_inspection_planner.mission.checker import check_mission
from uav_inspection_planner.model.farm import Farm, Turbine
from uav_inspection_planner.model.geo import Frame
from uav_inspection_planner.model.sortie import Leg, Waypoint
from uav_inspection_planner.planning.routing.router import dock_router, route

from ...farms import DATA
from ...missions import FRAME, go, mission_of, two_docks
from ...sites import site_with
from ...strategies import SHAPES, in_space, least_clearances, sites, winds

STEP_M = 1.0


def points_along(mission):
    """A point every metre of a planned mission, read straight from its items."""
    stops = [(i.lat, i.lon, i.alt + mission.home[2]) for i in mission.items if i.command < 100]
    track = np.array([mission.home, *stops])
    track[:, 1] = np.unwrap(track[:, 1], period=360)
    lengths = np.linalg.norm(np.diff(in_space(track), axis=0), axis=1)
    legs = zip(track, track[1:], lengths, strict=False)
    return in_space(np.concatenate([np.linspace(a, b, int(n / STEP_M) + 2) for a, b, n in legs]))


@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=6)
@given(data=st.data())
def test_every_mission_passes_and_keeps_its_distances(shape, data):
    site = data.draw(sites(shape))
    flown = {dock.id: [] for dock in site.docks}
    for wind, method in ((data.draw(winds()), "optimal"), (data.draw(winds()), "paper")):
        routes = route(site, wind, method=method)
        assert routes.sorties
        for sortie in routes.sorties:
            mission = build_mission(site, sortie)
            verdict = check_mission(site, mission, wind)
            assert (verdict.faults, verdict.dock) == ((), sortie.dock)
            assert verdict.duration_s == pytest.approx(sortie.duration_s, rel=0.002)
            assert verdict.energy_wh == pytest.approx(sortie.energy_wh, rel=0.002)
            flown[sortie.dock].append(points_along(mission))
    clouds = [np.concatenate(paths) for paths in flown.values() if paths]
    assert min(least_clearances(site.farm, np.concatenate(clouds))) >= 5 + STEP_M / 2
    for one, other in itertools.combinations(map(KDTree, clouds), 2):
        assert one.count_neighbors(other, 10 + STEP_M) == 0


@settings(max_examples=10)
@given(sites(), winds(), st.integers(0, 2**32))
def test_the_way_home_from_anywhere_on_a_sortie_passes(site, wind, seed):
    rng = np.random.default_rng(seed)
    for sortie in route(site, wind).sorties[:3]:
        for k in rng.integers(1, len(sortie.waypoints), 4):
            start, end = (np.array(point[:3]) for point in sortie.waypoints[k - 1 : k + 1])
            x, y, z = (start + (end - start) * rng.random()).tolist()
            home = dock_router(site, sortie.dock).way_home([Waypoint(x, y, z, Leg.START)], wind)
            here = (*site.farm.frame.to_latlon(x, y), z)
            verdict = check_mission(site, build_mission(site, home), wind, airborne_at=here)
            assert verdict.faults == ()


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_the_margin_of_any_leg_is_that_of_its_worst_point(seed):
    ends = np.random.default_rng(seed).uniform((650, -150, 12), (950, 150, 200), (2, 3))
    ends = ends[np.argsort(-ends[:, 2])]  # Downward, so that PX4 does not climb first.
    start = (*FRAME.to_latlon(*ends[0, :2]), ends[0, 2])
    verdict = check_mission(two_docks(), mission_of(go(*ends[1])), dock="T0", airborne_at=start)
    x, y, z = (np.linspace(*ends, 50_001) - (800, 0, 90)).T
    # The sphere has a radius of 64 m, and is cut flat 60 m under the hub.
    swept = shapely.Point(0, 0).buffer(64, quad_segs=500) & shapely.box(-99, -60, 99, 99)
    level, up = (np.hypot(x, y) - 2.5).clip(0), z - z.clip(-2.5, 2.5)
    worst = shapely.distance(swept, shapely.LineString(np.column_stack([level, up])[::50]))
    margin = verdict.margins["blades"].value
    assert margin == pytest.approx(worst - 5, abs=0.02) if worst else margin <= -5


def test_the_checker_agrees_with_a_flight_of_real_px4():
    mission = read_mission(DATA / "sortie.waypoints").mission
    dock = Frame(*mission.home[:2])
    towers = dock.to_latlon(-8, 0), (54.0471946, -3.5187442)
    farm = Farm(tuple(Turbine(str(k), *place, 83.5, 107) for k, place in enumerate(towers)))
    on_deck = replace(mission, home=(*mission.home[:2], 18))
    verdict = check_mission(site_with(farm), on_deck, fence_known=False)
    assert verdict.ok
    assert verdict.duration_s == pytest.approx(371, rel=0.03)

    with open(DATA / "sortie_track.csv") as stream:
        rows = list(csv.DictReader(stream))
    east, north, up = np.array([(r["east_m"], r["north_m"], r["up_m"]) for r in rows], float).T
    track = np.column_stack([*dock.to_latlon(east, north), up + 18])
    blades, tower = least_clearances(farm, in_space(track))
    assert 0 < blades - (verdict.margins["blades"].value + 5) < math.hypot(2.5, 2.5)
    assert tower >= verdict.margins["tower"].value + 5


def test_the_checker_imports_nothing_of_the_planner():
    for path in Path(checker.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level > 1:
                assert node.module.startswith("model."), path
            elif isinstance(node, ast.Import | ast.ImportFrom):
                assert "uav_inspection_planner" not in ast.unparse(node), path
