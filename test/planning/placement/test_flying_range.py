import numpy as np
import pytest
import shapely

from uav_inspection_planner.model.wind import Wind, WindRecord
from uav_inspection_planner.planning.placement.flying_range import (
    FlyingRange,
    algorithm_1_flying_range,
    battery_s,
    design_winds,
    sector_winds,
)

from ...sites import config_with

NAN = float("nan")


def paper(model="round-trip", limit=8, sectors=36):
    wind = {"max_mean_m_s": limit, "sectors": sectors}
    return config_with("paper", placement={"range": model}, wind=wind)


def record(*samples):
    speed, from_deg = np.array(samples, float).T
    return WindRecord(speed, from_deg, speed * NAN)


def without_record(config):
    return algorithm_1_flying_range(config, sector_winds(design_winds(config)))


@pytest.mark.parametrize(
    ("model", "limit", "radius"), [("round-trip", 8, 6400), ("drift", 6, 2400)]
)
def test_with_no_record_the_range_is_a_disc(model, limit, radius):
    corners = shapely.get_coordinates(without_record(paper(model, limit)))
    assert np.hypot(*corners.T) == pytest.approx(radius, rel=0.02)


@pytest.mark.parametrize(("model", "limit"), [("drift", 8), ("drift", 9), ("round-trip", 16)])
def test_too_much_wind_leaves_only_the_dock(model, limit):
    config = paper(model, limit)
    area = FlyingRange(config, sector_winds(design_winds(config)))
    assert without_record(config).area < 1
    assert area.holds(np.array([0.0, 50.0]), np.zeros(2)).tolist() == [True, False]


@pytest.mark.parametrize(
    ("from_deg", "centre"), [(0, (0, -4800)), (90, (-4800, 0)), (180, (0, 4800)), (270, (4800, 0))]
)
def test_the_drift_disc_moves_downwind(from_deg, centre):
    disc = algorithm_1_flying_range(paper("drift"), [Wind.from_bearing(4, from_deg)])
    assert disc.centroid.coords[0] == pytest.approx(centre, abs=1)
    assert disc.area == pytest.approx(np.pi * 9600**2, rel=1e-4)


def test_the_edge_is_exact_to_a_centimetre():
    area = FlyingRange(paper(), [Wind.from_bearing(8, 90)])
    assert area.holds(np.array([6399.99, 6400.01]), np.zeros(2)).tolist() == [True, False]


def test_each_sector_takes_its_highest_wind_capped_and_an_empty_one_the_limit():
    samples = record((3, 10), (5, 80), (12, 100), (2, 359), (4, 360))
    assert design_winds(paper(sectors=4), samples) == (5, 8, 8, 2)


def test_a_sample_with_no_direction_counts_in_every_sector():
    samples = record((3, 10), (7, 100), (2, 200), (1, 300), (4, NAN))
    assert design_winds(paper(sectors=4), samples) == (4, 7, 4, 4)
    assert design_winds(paper(sectors=4), record((5, NAN))) == (5, 5, 5, 5)


def test_a_calm_with_no_direction_does_not_vouch_for_unseen_sectors():
    assert design_winds(paper(sectors=4), record((3, 10), (0, NAN))) == (3, 8, 8, 8)


def test_winds_blow_along_the_middles_of_their_sectors():
    assert [w.from_deg for w in sector_winds([1] * 4)] == pytest.approx([45, 135, 225, 315])


def test_a_real_battery_lasts_its_usable_energy_at_top_speed():
    assert battery_s(config_with()) == pytest.approx(0.8 * 71 * 3600 / 213.2, rel=1e-3)
