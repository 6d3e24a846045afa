import math

import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.model.farm import Farm, Turbine
from uav_inspection_planner.model.legs import components, ground_speed, leg_time, level_cost
from uav_inspection_planner.model.power import power_w
from uav_inspection_planner.model.wind import Wind, shear_factor

CONFIG = load_config()


@pytest.mark.parametrize(
    ("from_deg", "velocity"), [(0, (0, -8)), (90, (-8, 0)), (180, (0, 8)), (270, (8, 0))]
)
def test_wind_blows_away_from_its_bearing(from_deg, velocity):
    wind = Wind.from_bearing(8, from_deg)
    assert (wind.east, wind.north) == pytest.approx(velocity, abs=1e-12)
    assert wind.from_deg == pytest.approx(from_deg)


@pytest.mark.parametrize(
    ("from_deg", "speed"), [(0, 8), (90, math.sqrt(192)), (180, 16), (270, math.sqrt(192))]
)
def test_a_northward_leg_in_wind_from_each_compass_point(from_deg, speed):
    assert leg_time(0, 1600, Wind.from_bearing(8, from_deg), 16) == pytest.approx(1600 / speed)


@pytest.mark.parametrize("wind", [Wind(16.1, 20), Wind(0, -16)])
def test_too_much_cross_or_head_wind_closes_a_leg(wind):
    assert leg_time(0, 1000, wind, 16) == math.inf


@given(st.floats(0, 15.9), st.floats(0, 360))
def test_neither_airspeed_nor_ground_speed_passes_the_limit(speed, from_deg):
    _, along, across = components(0, 1, Wind.from_bearing(speed, from_deg))
    over_ground = ground_speed(along, across, 16)
    assert max(over_ground, math.hypot(over_ground - along, across)) == pytest.approx(16)


@pytest.mark.parametrize(("airspeed", "watts"), [(0, 258.0), (8, 242.1), (16, 213.2)])
def test_power_has_the_reference_figures(airspeed, watts):
    assert power_w(airspeed, CONFIG.power) == pytest.approx(watts, abs=0.05)


def test_a_leg_costs_the_stop_that_px4_was_measured_to_make():
    seconds, _ = level_cost(800, 16, 0, 0, CONFIG)
    assert 7 <= seconds - 800 / 16 <= 8.7


def test_shear_follows_the_power_law():
    assert shear_factor(10, 100, 0.14) == pytest.approx(1.3804, abs=1e-4)


@pytest.mark.parametrize("origin", [(54, -3.5), (-41, 174.7), (-17, 179.95), (78, 179.9), (0, 0)])
def test_distances_and_north_are_true_everywhere(origin):
    geod = pyproj.Geod(ellps="WGS84")
    ends = [geod.fwd(origin[1], origin[0], bearing, 15_000)[1::-1] for bearing in (80, 200, 310)]
    farm = Farm(tuple(Turbine(str(k), *end) for k, end in enumerate(ends)))
    bearing, _, true = geod.inv(*ends[0][::-1], *ends[1][::-1])
    dx, dy = farm.xy[1] - farm.xy[0]
    assert math.hypot(dx, dy) == pytest.approx(true, rel=1e-5)
    in_frame = math.degrees(math.atan2(dx, dy))
    assert in_frame - farm.frame.north_deg(*farm.xy[0]) == pytest.approx(bearing, abs=0.01)
