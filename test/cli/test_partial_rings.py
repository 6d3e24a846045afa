import json

import pytest
import shapely

from uav_inspection_planner import build_mission, check_mission, place, route
from uav_inspection_planner.formats.site_file import read_site
from uav_inspection_planner.model.errors import InfeasibleError
from uav_inspection_planner.model.wind import Wind

from ..farms import box_at, farm_at, grid
from ..sites import config_with, write_areas, write_layout

FARM, WIND = farm_at(grid(3, 1)), Wind.from_bearing(5, 250)
LEASE = box_at(-400, -40, 2000, 500, "lease")
PARTIAL = {"crowded_rings": "partial"}


@pytest.fixture
def place_in_lease(cli, tmp_path):
    layout, lease = write_layout(FARM, tmp_path), write_areas([LEASE], tmp_path / "lease.geojson")
    site = tmp_path / "site.json"
    return lambda *flags: cli("place", layout, "--boundary", lease, "-o", site, *flags)


def flown(site):
    """Every waypoint, from missions that pass the check under their own fences."""
    routes = route(site, WIND)
    assert not routes.waiting
    for sortie in routes.sorties:
        assert check_mission(site, build_mission(site, sortie), WIND).faults == ()
    return routes, [point for sortie in routes.sorties for point in sortie.waypoints]


def test_the_refusal_names_both_ways_out_and_its_margin_is_enough(place_in_lease, tmp_path):
    refusal = place_in_lease()
    assert refusal.status == 1 and "--partial-rings" in refusal.err
    margin = refusal.err.split("--boundary-margin ")[1].split()[0]
    assert place_in_lease("--boundary-margin", margin).status == 0

    site = read_site(tmp_path / "site.json")
    routes, points = flown(site)
    assert sum(point.photo is not None for point in points) == 24 and not routes.missing_photos
    lease = LEASE.shape(site.farm.frame)
    assert 20 < max(lease.distance(shapely.Point(p[:2])) for p in points) < float(margin) - 7
    assert len(site.survey.boundary[0].outline) == 4
    (fence,) = build_mission(site, routes.sorties[0]).fence.polygons
    corners = (shapely.Point(site.farm.frame.to_xy(*corner)) for corner in fence.corners)
    assert max(map(lease.distance, corners)) < float(margin) + 0.1


def test_missing_photos_are_reported_by_place_and_route(place_in_lease, cli, tmp_path):
    assert "T0 misses" in place_in_lease("--partial-rings").out
    wind = "--wind-speed", 5, "--wind-from", 250
    assert "T2 misses" in cli("route", tmp_path / "site.json", *wind, "-o", tmp_path / "r").out
    missing = json.loads((tmp_path / "r" / "routes.json").read_text())["missing_photos"]
    assert set(missing) == set(FARM.ids)
    assert all(110 < bearing < 250 for bearings in missing.values() for bearing in bearings)


@pytest.mark.parametrize(("heights", "bearing_deg"), [(1, 90), (2, 0), (3, 270)])
@pytest.mark.parametrize("south_m", [15, 70])
def test_a_partial_ring_takes_the_other_photos_and_stays_inside(heights, bearing_deg, south_m):
    config = config_with(
        inspection=PARTIAL | {"heights": heights}, dock={"bearing_deg": bearing_deg}
    )
    lease = box_at(-400, -south_m, 2000, 500)
    site = place(FARM, config, boundary=[lease], no_fly=[box_at(790, 65, 810, 90)])
    routes, points = flown(site)
    assert lease.shape(FARM.frame).buffer(-7.5).covers(shapely.multipoints([p[:2] for p in points]))
    for name in FARM.ids:
        photos = sum(point.photo == name for point in points)
        assert 0 < photos == heights * (8 - len(routes.missing_photos[name]))


def test_no_dock_stands_where_its_lane_would_leave_the_boundary():
    config = config_with(inspection=PARTIAL, dock={"bearing_deg": 180})
    site = place(farm_at([(0, 0), (0, 800)]), config, boundary=[box_at(-400, -40, 400, 1200)])
    assert [dock.id for dock in site.docks] == ["T1"] and flown(site)


def test_a_turbine_with_no_room_for_any_photo_is_refused():
    with pytest.raises(InfeasibleError, match="even one photo of T2"):
        place(FARM, config_with(inspection=PARTIAL), boundary=[box_at(-400, -400, 1200, 400)])


def test_a_blade_scan_needs_the_margin(place_in_lease):
    scan = "--inspection", "blades", "--turbine-model", "generic", "--no-report"
    refusal = place_in_lease(*scan, "--partial-rings")
    assert refusal.status == 1 and "a blade scan needs its whole ring" in refusal.err
    assert place_in_lease(*scan, "--boundary-margin", 80).status == 0


def test_no_dock_stands_where_a_small_area_lies_on_its_lane():
    with pytest.raises(InfeasibleError, match="T0 cannot stand there"):
        place(FARM, config_with(inspection=PARTIAL), docks=["T0"], no_fly=[box_at(30, -3, 36, 3)])
