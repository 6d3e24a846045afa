from contextlib import closing

import pytest

from uav_inspection_planner.nodes.isolation import PrivateDomain


@pytest.fixture
def domain():
    with closing(PrivateDomain()) as private:
        yield private
