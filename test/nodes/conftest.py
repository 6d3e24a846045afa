from contextlib import closing

import pytest

from uav_inspection_planner.bringup.isolation import PrivateDomain


@pytest.fixture
def domain():
    with closing(PrivateDomain()) as private:
        yield private


@pytest.fixture(autouse=True)
def _own_state_folder(tmp_path, monkeypatch):
    """A real pilot notes which folder last flew its drone."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
