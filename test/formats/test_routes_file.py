import json

import numpy as np
import pytest

from uav_inspection_planner.formats.route_folder import write_folder
from uav_inspection_planner.formats.routes_file import read_routes
from uav_inspection_planner.formats.site_file import read_site
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.routing.router import route

from ..farms import DATA
from ..missions import two_docks


def test_routes_read_back(tmp_path):
    routes = route(two_docks(), Wind.from_bearing(6, 200))
    write_folder(tmp_path, two_docks(), routes, [], {})
    read = read_routes(tmp_path / "routes.json", two_docks())
    assert (read.wind.speed, read.wind.from_deg) == pytest.approx((6, 200))
    for ours, theirs in zip(routes.sorties, read.sorties, strict=True):
        assert (ours.dock, ours.turbines) == (theirs.dock, theirs.turbines)
        for one, other in zip(ours.waypoints, theirs.waypoints, strict=True):
            assert one[3:6] == other[3:6]
            np.testing.assert_allclose(one[:3] + one[6:9], other[:3] + other[6:9], atol=0.01)


def test_stored_version_1_files_still_open():
    site = read_site(DATA / "site_v1.json")
    assert [(dock.id, dock.turbines) for dock in site.docks] == [("T0", ("T0", "T1"))]
    assert [area.name for area in site.no_fly] == ["substation"]
    [sortie] = read_routes(DATA / "routes_v1.json", site).sorties
    assert sorted(sortie.turbines) == ["T0", "T1"]
    assert sortie.waypoints[-1][:2] == pytest.approx(site.deck_xy("T0"), abs=0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda routes: routes.update(format_version=99), "newer"),
        (lambda routes: routes.update(site="0"), "another site"),
        (lambda routes: routes.update(waiting=["T9"]), "unknown turbines: T9"),
        (lambda routes: routes["sorties"][0].update(path=[]), "sortie 1: its path"),
        (lambda routes: routes["sorties"][0]["path"][1].pop("lat"), "waypoint 2 lacks"),
    ],
)
def test_bad_routes_are_refused(tmp_path, change, words):
    document = json.loads((DATA / "routes_v1.json").read_text())
    change(document)
    (path := tmp_path / "routes.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=words):
        read_routes(path, read_site(DATA / "site_v1.json"))
