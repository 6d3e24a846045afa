import numpy as np
import pytest
import shapely

from uav_inspection_planner.model.geo import along
from uav_inspection_planner.planning.airspace.layout import Airspace
from uav_inspection_planner.planning.airspace.sortie_range import SortieRange
from uav_inspection_planner.planning.placement.flying_range import sector_winds
from uav_inspection_planner.report.range_view import range_outline

from ..farms import farm_at
from ..sites import config_with, reallocated, site_with

ALONE = farm_at([(0, 0)])


def test_the_paper_profile_reaches_the_published_disc():
    outline = range_outline(site_with(ALONE, config=config_with("paper")))
    assert np.hypot(*outline.T) == pytest.approx(6400, rel=0.01)


@pytest.mark.parametrize("profile", ["paper", "falcon8"])
def test_the_drift_model_leaves_nothing_at_8_m_s(profile):
    config = config_with(profile, placement={"range": "drift"})
    assert len(range_outline(site_with(ALONE, config=config))) == 0


@pytest.mark.parametrize("bearing", [0, 90, 130, 250])
def test_the_outline_is_where_true_sorties_stop_fitting(bearing):
    speeds = (8.0, 2.0, 2.0, 2.0, 3.0, 2.0, 2.0, 2.0)
    site = reallocated(site_with(ALONE), design_winds=speeds)
    ray = shapely.LineString([(0, 0), along((0, 0), bearing, 20_000)])
    reach_m = (shapely.Polygon(range_outline(site)) & ray).length

    def fits(share):
        farm = farm_at([(0, 0), along((0, 0), bearing, share * reach_m)])
        sorties = SortieRange(Airspace(farm, site.config), sector_winds(speeds))
        return sorties.confirm([0], [1])[0]

    assert fits(0.96)
    assert not fits(1.04)
