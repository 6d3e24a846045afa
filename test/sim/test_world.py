import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from uav_inspection_planner.formats.site_file import write_site
from uav_inspection_planner.model.farm import Farm

from ..farms import farm_at
from ..sites import config_with, site_with
from ..strategies import in_space

ODD_ID = '<a> & "b"::c --'


def wide_site(origin=(54.0, -3.5)):
    first, *rest = farm_at([(-15_000, 4000), (-14_200, 4000), (15_000, -9000)], origin).turbines
    return site_with(Farm((replace(first, id=ODD_ID), *rest)), {0: [0, 1], 2: [2]})


@pytest.fixture
def make(cli, tmp_path):
    def invoke(site, *flags):
        write_site(site, tmp_path / "site.json")
        result = cli("world", tmp_path / "site.json", "-o", tmp_path / "farm.sdf", *flags)
        if result.status == 0:
            result.world = ElementTree.parse(tmp_path / "farm.sdf").find("world")
            poses = re.findall(r'PX4_GZ_MODEL_POSE="(.*?)"', result.out)
            result.spawns = np.array([pose.split(",") for pose in poses], float)
        return result

    return invoke


def in_gazebo(world, lat, lon, height):
    """Through Earth-centred coordinates, as Gazebo's GPS does."""
    origin = [float(world.findtext(f".//{name}_deg")) for name in ("latitude", "longitude")]
    axes = Rotation.from_euler("ZX", [origin[1] + 90, 90 - origin[0]], degrees=True)
    point, zero = in_space([(lat, lon, height), (*origin, 0)])
    return axes.inv().apply(point - zero)


def local(element, point):
    pose = np.array(element.findtext("pose").split(), float)
    return Rotation.from_euler("xyz", pose[3:]).inv().apply(point - pose[:3])


def model(world, prefix, identifier):
    models = (m for m in world.findall("model") if m.get("name").startswith(prefix))
    return next(m for m in models if m.findtext("{*}id") == identifier)


@pytest.mark.parametrize("origin", [(54.0, -3.5), (-17.0, 180.0)])
def test_everything_stands_where_gazebos_gps_will_find_it(make, origin):
    site = wide_site(origin)
    result = make(site)
    world = result.world
    for turbine in site.farm.turbines:
        built = model(world, "turbine", turbine.id)
        hub = local(built, in_gazebo(world, turbine.lat, turbine.lon, 90))
        assert local(built.find("link[@name='rotor']"), hub) == pytest.approx(0, abs=0.01)
        assert float(built.findtext(".//collision//sphere/radius")) == 60
        assert float(built.findtext(".//collision//cylinder/length")) == 90
        sea = in_gazebo(world, turbine.lat, turbine.lon, 0)
        on_tiles = [local(tile, sea) for tile in world.findall("model[@name='sea']/link[pose]")]
        assert min(on_tiles, key=np.linalg.norm)[2] == pytest.approx(0, abs=0.2)
    for dock, spawn in zip(site.docks, result.spawns, strict=True):
        deck = in_gazebo(world, *site.home(dock.id))
        assert spawn - deck == pytest.approx((0, 0, 0.3), abs=0.01)
        assert local(model(world, "dock", dock.id), deck) == pytest.approx(0, abs=0.01)


def test_the_wind_points_where_the_air_goes(make):
    world = make(wide_site(), "--wind-speed", 6, "--wind-from", 90).world
    assert [float(v) for v in world.findtext("wind/linear_velocity").split()] == [-6, 0, 0]


def test_it_has_the_name_and_systems_that_px4_looks_for(make):
    world = make(wide_site()).world
    systems = {plugin.get("name").rpartition(":")[2] for plugin in world.findall("plugin")}
    assert systems >= {"Physics", "UserCommands", "SceneBroadcaster", "Imu", "NavSat"}
    assert world.get("name") == "farm"


def test_choosing_a_dock_centres_the_world_on_it(make):
    [spawn] = make(wide_site(), "--dock", "T2").spawns
    assert spawn == pytest.approx((8, 0, 18.3), abs=0.1)


def test_bad_requests_write_nothing(make, tmp_path):
    assert "no dock on 'T1'" in make(wide_site(), "--dock", "T1").err
    assert make(site_with(farm_at([(0, 0)]), config=config_with("paper"))).status == 2
    assert not (tmp_path / "farm.sdf").exists()


def test_the_sdformat_parser_accepts_it(make, tmp_path):
    def parse(tool):
        command = [tool, "sdf", "-k", tmp_path / "farm.sdf"]
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    def has_sdf(tool):
        return "sdf" in subprocess.run([tool, "help"], capture_output=True, text=True).stdout

    if not (tools := [tool for tool in ("gz", "ign") if shutil.which(tool) and has_sdf(tool)]):
        pytest.skip("no SDFormat parser: install libsdformat's `gz sdf` or `ign sdf`")
    make(wide_site(), "--wind-speed", 6, "--wind-from", 200)
    result = parse(tools[0])
    assert result.returncode == 0 and "Valid." in result.stdout
    assert not re.search(r"Warning|Error", result.stdout + result.stderr)
