import pytest

from uav_inspection_planner.planning.placement import place

from ..farms import farm_at, grid
from ..rig import Rig
from ..sites import QUICK_GATE, config_with, site_with


@pytest.fixture(scope="session")
def pair():
    return site_with(farm_at(grid(2, 1, 1200)), config=config_with(gate=QUICK_GATE))


@pytest.fixture(scope="session")
def blades():
    farm = farm_at(grid(2, 1, 600), hub=90, rotor=80).with_models([], generic=True)
    return place(farm, config_with(gate=QUICK_GATE, inspection={"pattern": "blades"}), docks=["T0"])


@pytest.fixture(scope="session")
def low_tips():
    farm = farm_at(grid(2, 1, 600), hub=85, rotor=126).with_models([], generic=True)
    return place(farm, config_with(gate=QUICK_GATE), docks=["T0"], park_for_launch=True)


@pytest.fixture
def make_rig(pair, tmp_path):
    """`limits` replaces sections of the site's config."""
    made = []

    def make(site=pair, limits=None, **options):
        if limits:
            site = type(site)(site.survey, site.allocation, site.config.override(limits))
        made.append(Rig(site, tmp_path / f"run{len(made)}" if made else tmp_path, **options))
        return made[-1]

    yield make
    for rig in made:
        rig.kill()


@pytest.fixture
def rig(make_rig):
    return make_rig()
