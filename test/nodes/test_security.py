"""`require_security`, and the SROS 2 policy against the topics and services that nodes make."""

import runpy
import subprocess
import sys
from contextlib import ExitStack
from fnmatch import fnmatchcase
from importlib import import_module
from pathlib import Path
from xml.etree import ElementTree

import pytest

from ..ros import wait_for
from .harness import spinning
from .stand_in import real_time_config, write_fleet
from .test_pilot_nodes import process_with

# isort: split
from rclpy.node import Node

from uav_inspection_planner.bringup import entry, real_flight
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.nodes import console, dock, fleet, met_mast, pilots, turbines
from uav_inspection_planner.nodes.clients import remote
from uav_inspection_planner.nodes.clients.orders import SERVICES
from uav_inspection_planner.nodes.common.security import check_security, enclave_arguments
from uav_inspection_planner.sim.ports import reserve_port

from ..farms import farm_at, grid
from ..sites import site_with

REPO = Path(__file__).parents[2]
GOVERNANCE = """Content-Type: text/plain
<allow_unauthenticated_participants>false</allow_unauthenticated_participants>
<enable_join_access_control>true</enable_join_access_control>
<rtps_protection_kind>SIGN</rtps_protection_kind>
<enable_read_access_control>true</enable_read_access_control>
<enable_write_access_control>true</enable_write_access_control>"""
FAST_DDS = "rmw_fastrtps_cpp"


@pytest.fixture
def enforced(tmp_path):
    (tmp_path / "enclaves").mkdir()
    (tmp_path / "enclaves" / "governance.p7s").write_text(GOVERNANCE)
    settings = {"ENABLE": "true", "STRATEGY": "Enforce", "KEYSTORE": str(tmp_path)}
    return {f"ROS_SECURITY_{name}": value for name, value in settings.items()}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("ENABLE", value) for value in ("1", "True", "")),
        *(("STRATEGY", value) for value in ("enforce", "Permissive", "")),
        *(("KEYSTORE", value) for value in ("", "/no/such/folder")),
    ],
)
def test_settings_that_ros_would_silently_ignore_are_refused(enforced, name, value):
    check_security(enforced, FAST_DDS)
    with pytest.raises(InputError, match=f"ROS_SECURITY_{name}"):
        check_security(enforced | {f"ROS_SECURITY_{name}": value}, FAST_DDS)


@pytest.mark.parametrize(
    "change",
    [
        ("ts>false", "ts>true"),
        ("write_access_control>true", "write_access_control>false"),
        ("SIGN", "NONE"),
    ],
)
def test_governance_that_lets_anyone_in_is_refused(enforced, tmp_path, change):
    (tmp_path / "enclaves" / "governance.p7s").write_text(GOVERNANCE.replace(*change))
    with pytest.raises(InputError, match="governance.p7s must"):
        check_security(enforced, FAST_DDS)


def test_a_middleware_that_ignores_the_settings_is_refused(enforced):
    with pytest.raises(InputError, match="rmw_zenoh_cpp"):
        check_security(enforced, "rmw_zenoh_cpp")


def test_every_node_refuses_to_start_unsecured(domain, tmp_path, enforced):
    with process_with(domain, tmp_path, require_security=True):
        for module, name in entry._NODES.values():
            make = getattr(import_module(f"uav_inspection_planner.nodes.{module}"), name)
            if module != "turbines":
                with pytest.raises(InputError, match="DDS Security is not enforced"):
                    make()

    def start(environment):
        arguments = ["--ros-args", "-p", "require_security:=true", "-p", "turbines:=T0"]
        command = [sys.executable, "-m", entry.__name__, "turbines", *arguments]
        options = {"capture_output": True, "text": True, "timeout": 60}
        result = subprocess.run(command, env=domain.environment() | environment, **options)
        assert result.returncode == 2
        return result.stderr

    assert "must be exactly 'true'" in start({"ROS_SECURITY_ENABLE": "1"})
    assert "could not start with DDS Security" in start(enforced)  # The enclave has no keys.


def allowed(verb, name):
    """The enclaves that the policy lets publish, subscribe, reply or request."""
    return {
        enclave.get("path")
        for enclave in ElementTree.parse(REPO / "config" / "sros2_policy.xml").iter("enclave")
        for rule in enclave.iterfind(f".//*[@{verb}='ALLOW']")
        if any(fnmatchcase(name, pattern.text) for pattern in rule)
    }


def uses(node):
    yield from (("publish", p.topic_name) for p in node.publishers)
    yield from (("subscribe", s.topic_name) for s in node.subscriptions)
    yield from (("reply", node.resolve_service_name(s.srv_name)) for s in node.services)
    yield from (("request", node.resolve_service_name(c.srv_name)) for c in node.clients)


def test_the_policy_allows_what_each_node_does_and_no_other_wind_or_orders(
    domain, tmp_path, enforced
):
    (drone,) = write_fleet(site_with(farm_at(grid(2, 1)), config=real_time_config()), tmp_path)
    folders = dict.fromkeys(["run_dir", "state_dir"], str(tmp_path))
    settings = {"docks": ["T0"], "urls": [drone.url], "system_ids": [1], "turbines": ["T0"]}
    settings |= {"nmea": f"udp://127.0.0.1:{reserve_port()}", "port": reserve_port()}
    example = runpy.run_path(REPO / "examples" / "dock_adapter.py")
    with ExitStack() as stack:
        token = str(tmp_path / "token")
        stack.enter_context(process_with(domain, tmp_path, token_file=token, **folders, **settings))
        made = {
            "pilots": pilots.PilotsNode,
            "fleet": fleet.FleetNode,
            "met_mast": met_mast.MetMastNode,
            "turbines": turbines.TurbinesNode,
            "console": console.ConsoleNode,
            "dock": lambda: dock.DockNode(namespace="/dock_t0"),
        }
        nodes = [(name, stack.enter_context(spinning(make()))) for name, make in made.items()]
        nodes += [("pilot", n) for n in pilots.OwningNode.living if n.get_name() == "pilot"]
        adapter = example["DockAdapter"](example["Hardware"](), namespace="/dock_t1")
        nodes.append(("dock", stack.enter_context(spinning(adapter))))
        command = stack.enter_context(remote.command_node("command", domain_id=domain.id))
        assert remote.RemoteFleet(command, wait_s=60).order("pause", [], "a test")[0]
        watcher = Node("fly")
        stack.callback(watcher.destroy_node)
        real_flight.watch(watcher, {})
        wait_for(lambda: ("subscribe", "/dock_t0/route") in uses(dict(nodes)["console"]), "console")
        nodes += [("operator", command), ("pilot", watcher)]
        used = {
            (enclave_arguments(n, enforced)[1], *use) for n, node in nodes for use in uses(node)
        }

    assert [use for use in used if use[0] not in allowed(*use[1:])] == []
    assert allowed("publish", "/met_mast/wind") == {"/met_mast"}
    assert allowed("publish", "/dock_t0/dock/status") == {"/dock"}
    assert allowed("publish", "/turbines/status") == {"/turbines"}
    assert allowed("publish", "/turbines/requests") == {"/pilot"}
    assert allowed("publish", "/clock") == set()
    served = {name for _, verb, name in used if verb == "reply"}
    assert served >= {f"/{at}/{order}" for at in ("fleet", "dock_t0") for order in SERVICES}
    for name in served:
        moves_dock = name.rpartition("/")[2] in ("open", "close", "swap_battery")
        expected = {"/pilot"} if moves_dock else set() if "set_param" in name else {"/operator"}
        assert allowed("request", name) == expected, name
