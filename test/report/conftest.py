import shutil
from dataclasses import replace

import pytest

from uav_inspection_planner.model.farm import Farm
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.routing.router import route

from ..farms import box_at, farm_at
from ..sites import site_with
from .browser import Browser

HOSTILE = (
    "</script><script>window.hacked=1</script>",
    "<img src=x onerror=window.hacked=1>",
    "\"'><!--{{7*7}}&amp;\u2028",
)


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    names = "chromium", "chromium-browser", "google-chrome"
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("Chromium is not on PATH")
    browser = Browser(program, tmp_path_factory.mktemp("chromium"))
    yield browser
    browser.close()


@pytest.fixture(scope="session")
def site():
    """Two docks with two turbines each, and a no-fly area between them."""
    farm = farm_at([(0, 0), (900, 0), (0, 1500), (900, 1500)])
    return site_with(farm, {0: [0, 1], 2: [2, 3]}, no_fly=[box_at(400, 700, 500, 800, "Mast")])


@pytest.fixture(scope="session")
def routes(site):
    return route(site, Wind.from_bearing(6, 270))


@pytest.fixture(scope="session")
def hostile_site():
    plain = farm_at([(0, 0), (900, 0), (400, 900)]).turbines
    farm = Farm(tuple(replace(t, id=name) for t, name in zip(plain, HOSTILE, strict=True)))
    return site_with(farm, no_fly=[box_at(1200, 700, 1300, 800, HOSTILE[1])])
