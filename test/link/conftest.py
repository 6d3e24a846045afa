import os

import pytest

from uav_inspection_planner.formats.config_file import load_config

from .rigs import Embedded, Rig, Sitl


def _ready(far_end):
    rig = Rig(far_end)
    try:
        rig.until(lambda state: state.healthy, 300)
        rig.vehicle.set_parameter("MPC_XY_VEL_MAX", 16.0)
        rig.vehicle.set_parameter("RTL_TYPE", 2)
        yield rig
    finally:
        rig.close()


@pytest.fixture
def px4_binary():
    if not os.environ.get("PX4_BINARY"):
        pytest.skip("PX4_BINARY is not set")
    return os.environ["PX4_BINARY"]


@pytest.fixture(params=["embedded", "px4"])
def rig(request, tmp_path):
    """A link to a fresh drone on its dock: the embedded one, and then PX4."""
    if request.param == "embedded":
        yield from _ready(Embedded(load_config()))
    else:
        binary, speed = request.getfixturevalue("px4_binary"), os.environ.get("PX4_SPEED", 4)
        yield from _ready(Sitl(load_config(), binary, tmp_path, float(speed)))


@pytest.fixture
def embedded():
    yield from _ready(Embedded(load_config()))
