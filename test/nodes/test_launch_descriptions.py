"""What the launch files ask `launch` to do, with stand-ins for its actions. It needs no ROS."""

import importlib
import runpy
import sys
from pathlib import Path
from types import ModuleType, SimpleNamespace

import pytest
import yaml

from uav_inspection_planner.formats.site_file import write_site

from ..farms import farm_at, grid
from ..sites import site_with

LAUNCH, LAUNCHING = Path(__file__).parents[2] / "launch", "uav_inspection_planner.bringup.launching"
URL = "udpin://127.0.0.1:14601"
ACTIONS = {
    "launch": ["LaunchContext", "LaunchDescription"],
    "launch.actions": [
        *("DeclareLaunchArgument", "GroupAction", "OpaqueFunction", "Shutdown", "TimerAction")
    ],
    "launch_ros": [],
    "launch_ros.actions": ["Node"],
}


def recording(kind):
    return lambda *given, **named: SimpleNamespace(kind=kind, given=given, **named)


def context(**configurations):
    return SimpleNamespace(launch_configurations=configurations, is_shutdown=False)


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Returns a launch file's nodes, each with the `values` of its parameters."""
    for name, actions in ACTIONS.items():
        monkeypatch.setitem(sys.modules, name, ModuleType(name))
        vars(sys.modules[name]).update({action: recording(action) for action in actions})
    monkeypatch.delitem(sys.modules, LAUNCHING, raising=False)
    importlib.import_module(LAUNCHING)
    monkeypatch.chdir(tmp_path)
    write_site(site_with(farm_at(grid(2, 1)), {0: [0], 1: [1]}), "site.json")
    Path("drones.yaml").write_text(f"drones: [{{dock: T1, url: '{URL}', system_id: 1}}]")

    def nodes(file, **given):
        (entities,) = runpy.run_path(LAUNCH / file)["generate_launch_description"]().given
        defaults = {argument.given[0]: argument.default_value for argument in entities[:-1]}
        assert given.keys() <= {*defaults, "ros_namespace"}
        found = entities[-1].function(context(**defaults | given | {"site": "site.json"}))
        for node in found:
            node.values = yaml.safe_load(node.parameters[-1].read_text())["/**"]["ros__parameters"]
        return {node.executable: node for node in found}

    yield nodes
    del sys.modules[LAUNCHING]


@pytest.mark.parametrize(
    ("file", "given", "namespaces"),
    [
        ("fleet.launch.py", {"drones": "drones.yaml"}, {"fleet": None, "pilots": None}),
        (
            "dock.launch.py",
            {"dock": "T1", "url": URL, "system_id": "1", "nmea": "/dev/ttyS0", "namespace": "a"},
            {"met_mast": "a", "pilot": "a/dock_t1"},
        ),
        ("sitl.launch.py", {}, dict.fromkeys(["simulator", "fleet", "pilots", "met_mast"], "sitl")),
    ],
)
def test_namespaces_are_relative_and_pilots_get_the_forecast(launch, file, given, namespaces):
    nodes = launch(file, forecast="forecast.json", require_security="true", **given)
    assert {name: node.namespace for name, node in nodes.items()} == namespaces
    pilot = nodes.get("pilot") or nodes["pilots"]
    assert pilot.values["forecast"] == str(Path("forecast.json").resolve())
    assert all(node.values["require_security"] for node in nodes.values())


def test_a_dead_node_starts_again_in_its_pushed_namespace_unless_its_input_was_bad(launch):
    nodes, later = launch("sitl.launch.py", ros_namespace="/pushed"), context()

    def ends(name, status):
        return nodes[name].on_exit(SimpleNamespace(returncode=status), later)

    (timer,) = ends("pilots", -9)
    ((restore, again),) = timer.actions[0].given
    restore.function(later)
    assert (again.executable, later.launch_configurations["ros_namespace"]) == ("pilots", "/pushed")
    assert ends("pilots", 2) == []
    assert [action.kind for action in ends("simulator", 1)] == ["Shutdown"]
    later.is_shutdown = True
    assert ends("pilots", 0) == []
