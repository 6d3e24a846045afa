import pytest
import shapely

from uav_inspection_planner.model.area import Area, check_areas_near
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.farm import Farm, Turbine
from uav_inspection_planner.model.input_warning import InputWarning

pytestmark = pytest.mark.filterwarnings("error")


def box(south, west, north, east):
    return (south, west), (south, east), (north, east), (north, west)


def farm_at(lat, lon):
    return Farm((Turbine("A", lat, lon),))


@pytest.mark.parametrize("edge", [180, 179.9, 120])
@pytest.mark.parametrize(("lat", "lon"), [(54, -3), (-38, 110), (71, 25)])
def test_a_world_sized_polygon_covers_all_but_its_hole(edge, lat, lon):
    hole = box(lat - 0.1, lon - 0.1, lat + 0.1, lon + 0.1)
    frame = farm_at(lat, lon).frame
    shape = Area("mask", box(-85, -edge, 85, edge), (hole,)).shape(frame)
    assert shape.is_valid
    places = [shapely.Point(frame.to_xy(lat + north, lon)) for north in (0, 0.09, 0.11, 4)]
    assert shapely.contains(shape, places).tolist() == [False, False, True, True]


@pytest.mark.parametrize("outline", [box(-1, 179.9, 1, -179.9), box(-90, -180, 90, 180)])
def test_an_area_may_cross_the_date_line(outline):
    shape = Area("a", outline).shape(farm_at(0, 179.99).frame)
    assert shape.contains(shapely.Point(0, 0).buffer(9000))


@pytest.mark.parametrize("kind", [0, 1])
def test_a_swapped_area_is_refused(kind):
    areas = [(), ()]
    areas[kind] = [Area("wreck", box(7.01, 54.01, 7.02, 54.02))]
    with pytest.raises(InputError, match="wreck is .* km from the farm, .* swapped"):
        check_areas_near(farm_at(54, 7), *areas)


@pytest.mark.parametrize(
    "outline", [box(55, 7, 56, 8), box(-55, -174, -53, -172), box(-60, 100, 20, 170)]
)
def test_any_other_far_area_gives_a_warning(outline):
    with pytest.warns(InputWarning, match="no-fly area far is .* km from the farm"):
        check_areas_near(farm_at(54, 7), [Area("far", outline)], [])


def test_a_near_area_passes_though_it_is_near_when_swapped_too():
    near, around = Area("near", box(45.01, 45.02, 45.03, 45.04)), Area("b", box(40, 40, 50, 50))
    assert check_areas_near(farm_at(45, 45), [near], [around]) is None
