import pytest

from ..farms import farm_at
from ..sites import site_with
from .page import ConsoleBrowser, chromium_program


@pytest.fixture(scope="package")
def site():
    """Dock T0 serves T0 and T1, and dock T2 serves T2 and T3."""
    farm = farm_at([(0, 0), (900, 0), (0, 1500), (900, 1500)])
    return site_with(farm, {0: [0, 1], 2: [2, 3]})


@pytest.fixture
def served(site, tmp_path):
    from .served import Served

    with Served(site, tmp_path) as server:
        yield server


@pytest.fixture(scope="package")
def page(tmp_path_factory):
    if (program := chromium_program()) is None:
        pytest.skip("Chromium is not on PATH")
    browser = ConsoleBrowser(program, tmp_path_factory.mktemp("chromium"))
    yield browser
    browser.close()
