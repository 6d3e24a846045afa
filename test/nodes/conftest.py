from contextlib import closing

import pytest

from uav_inspection_planner.bringup.isolation import PrivateDomain


@pytest.fixture
def domain():
    with closing(PrivateDomain()) as private:
        yield private
