import json
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from uav_inspection_planner import RotorPose, Wind, read_site, route, write_site
from uav_inspection_planner.formats.routes_file import read_routes

from ..blades import TrueTurbine, scan_site, write_model
from ..farms import DATA

WIND = ("--wind-speed", 6, "--wind-from", 250)
PHOTO = {
    "turbine",
    "blade",
    "side",
    "radius_m",
    "lat",
    "lon",
    "height_m",
    "heading_deg",
    "pitch_deg",
}


@pytest.fixture
def rotors(tmp_path):
    (path := tmp_path / "rotors.csv").write_text("id,yaw_deg,azimuth_deg\nT0,250,20\n")
    return "--rotors", path


def test_from_a_layout_to_checked_scans(cli, tmp_path, rotors):
    layout, site, out = tmp_path / "farm.csv", tmp_path / "site.json", tmp_path / "routes"
    rows = "T0,54,-3.5,90,126\nT1,54.007,-3.5,80,107\n"
    layout.write_text(f"id,lat,lon,hub_height_m,rotor_diameter_m\n{rows}")
    place = "place", layout, "-o", site, "--inspection", "blades", "--dock", "T0"
    place += "--turbine-model", write_model(tmp_path / "mine.json")
    assert (refused := cli(*place)).status == 2 and "T1 (107 m)" in refused.err
    placed = cli(*place, "--turbine-model", "generic").out
    assert "the docks on T0" in placed and "a real pilot refuses" in placed
    assert [read_site(site).is_generic(name) for name in ("T0", "T1")] == [False, True]

    assert (unposed := cli("route", site, *WIND, "-o", out)).status == 1
    assert "--rotors" in unposed.out and not list(out.glob("*.plan"))
    assert cli("route", site, *WIND, "-o", out, *rotors).status == 0
    routes = json.loads((out / "routes.json").read_text())
    assert routes["coverage"]["T0"] >= 0.95 and routes["coverage"]["T1"] == 0
    assert routes["waiting"] == ["T1"] and routes["sorties"][0]["photos"][0].keys() >= PHOTO
    assert "T0 parked" in (out / "routes.kml").read_text()
    assert "Least coverage" in (out / "report.html").read_text()
    plans = [*out.glob("*.plan"), *out.glob("*.waypoints")]
    assert cli("check", site, *plans, *WIND, *rotors).status == 0
    assert (failed := cli("check", site, *plans, *WIND)).status == 1 and "--rotors" in failed.out


def test_the_world_builds_a_parked_rotor_where_it_is(cli, tmp_path, rotors):
    write_site(scan_site(), site := tmp_path / "site.json")
    assert cli("world", site, "-o", tmp_path / "farm.sdf", *rotors).status == 0
    world = ElementTree.parse(tmp_path / "farm.sdf")
    [link] = world.findall(".//link[@name='parked']")
    assert len(world.findall(".//collision[@name='swept_sphere']")) == 1
    turn = Rotation.from_euler("z", float(link.findtext("pose").split()[5]))
    skin = turn.inv().apply(TrueTurbine(scan_site(), "T0").skin(250, 20, 0.01, 30, 8)[0])
    outside = np.inf
    for part in link.findall("collision"):
        if part.get("name").startswith("blade"):
            pose, size = (np.array(part.findtext(t).split(), float) for t in ("pose", ".//size"))
            local = Rotation.from_euler("xyz", pose[3:]).inv().apply(skin - pose[:3])
            outside = np.minimum(outside, (np.abs(local) - size / 2).max(axis=1))
    assert outside.max() < 0.3


def test_stored_version_2_files_still_open():
    site = read_site(DATA / "site_v2.json")
    assert site.needs_parking("T0") and site.home("T0")[2] == 19 and site.is_generic("T0")
    routes = read_routes(DATA / "routes_v2.json", site)
    [sortie] = routes.sorties
    assert sortie.rotors == routes.rotors == {"T0": RotorPose(250, 20)}
    assert sortie.tasks == (("T0", "blade1-leading"),) and routes.coverage["T0"].unseen
    assert [p.pitch_deg is not None for p in sortie.waypoints] == [
        bool(p.photo) for p in sortie.waypoints
    ]


def test_an_old_site_flies_on_unless_the_true_sphere_is_too_near(cli, tmp_path):
    assert cli("route", DATA / "site_v1.json", *WIND, "-o", tmp_path).status == 0
    document = json.loads((DATA / "site_v1.json").read_text())
    document["turbines"][0]["hub_height_m"] = (
        86.8 + document["config"]["airspace"]["height_error_m"]
    )
    (path := tmp_path / "site.json").write_text(json.dumps(document))
    with pytest.warns(UserWarning, match="the dock on T0 is 0.20 m too near"):
        routes = route(read_site(path), Wind())
    assert not routes.sorties and "0.20 m too near" in routes.reasons["T1"]


def test_an_old_narrow_ring_is_flown_with_more_corners(cli, tmp_path):
    document = json.loads((DATA / "site_v1.json").read_text())
    document["turbines"][1]["ring_m"] = 72.5
    (path := tmp_path / "site.json").write_text(json.dumps(document))
    assert cli("route", path, *WIND, "-o", tmp_path).status == 0
    assert not route(read_site(path), Wind()).waiting
