import pytest

from ..farms import farm_at, grid
from ..rig import Rig
from ..sites import QUICK_GATE, config_with, site_with


@pytest.fixture(scope="session")
def pair():
    return site_with(farm_at(grid(2, 1, 1200)), config=config_with(gate=QUICK_GATE))


@pytest.fixture
def rig(pair, tmp_path):
    made = Rig(pair, tmp_path)
    yield made
    made.kill()
