"""The `fleet` node and the operator's commands, against pilots that answer as a test says."""

import json
import subprocess
import threading
import time
from contextlib import ExitStack

import pytest

from ..ros import wait_for
from .harness import ros_context, spinning

# isort: split
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from uav_inspection_planner.cli.fleet_access import require_one_fleet
from uav_inspection_planner.cli.fleet_view import dock_record, print_status
from uav_inspection_planner.formats.site_file import write_site
from uav_inspection_planner.model.errors import InfeasibleError, InputError
from uav_inspection_planner.nodes import fleet
from uav_inspection_planner.nodes.clients import remote
from uav_inspection_planner.nodes.messages.standard import DIAGNOSTICS, diagnostic
from uav_inspection_planner.operations.safety.conditions import Reason
from uav_inspection_planner.operations.safety.safety_table import SAFETY_TABLE, Level

from ..farms import farm_at, grid
from ..sites import site_with
from .stand_in import UAV_INSPECT, repeating


class ScriptedPilot(Node):
    def __init__(self, context, dock, fleet_namespace):
        super().__init__(
            "pilot", namespace=f"{fleet_namespace}/dock_{dock.lower()}", context=context
        )
        self.dock, self.level, self.reason, self.refusal = dock, Level.OK, "", ""
        self.orders, self.may_answer = [], threading.Event()
        self.may_answer.set()
        self._diagnostics = self.create_publisher(DiagnosticArray, DIAGNOSTICS, 10)
        self.create_service(SetParametersAtomically, "order", self._answer)

    def report(self):
        values = {"state": "standby", "order": "start", "reason": self.reason, "detail": "[red]x"}
        name = f"{self.get_namespace()}/pilot"
        status = diagnostic(bytes([self.level]), name, "", values, self.dock)
        self._diagnostics.publish(DiagnosticArray(status=[status]))

    def _answer(self, request, response):
        self.orders.append(tuple(p.value.string_value for p in request.parameters))
        self.may_answer.wait(60)
        response.result.successful, response.result.reason = not self.refusal, self.refusal
        return response


class Farm(ExitStack):
    """Everything is in the namespace /north. The fleet node expects T0 and T1."""

    def __init__(self, context, folder):
        super().__init__()
        self.context, self.folder, self.fleet_status = context, folder, None

    def pilot(self, dock, namespace="/north"):
        pilot = self.enter_context(spinning(ScriptedPilot(self.context, dock, namespace)))
        self.enter_context(repeating(pilot.report, 0.1))
        self.callback(pilot.may_answer.set)
        return pilot

    def fleet_node(self):
        write_site(site_with(farm_at(grid(2, 1)), {0: [0], 1: [1]}), self.folder / "site.json")
        site = [Parameter("site", value=str(self.folder / "site.json"))]
        node = fleet.FleetNode(context=self.context, namespace="/north", parameter_overrides=site)
        self.enter_context(spinning(node))
        self._operator = Node("operator", context=self.context)
        self._operator.create_subscription(DiagnosticArray, DIAGNOSTICS, self._hear, 50)
        self.enter_context(spinning(self._operator))

    def call(self, service):
        client = self._operator.create_client(Trigger, f"/north/fleet/{service}")
        wait_for(client.service_is_ready, service)
        asked = client.call_async(Trigger.Request())
        wait_for(asked.done, service)
        return asked.result()

    def remote(self, heard, **options):
        node = Node("command", context=self.context)
        self.callback(node.destroy_node)
        found = remote.RemoteFleet(node, wait_s=0, **options)
        wait_for(lambda: found.spin() or len(found.roster.docks) >= heard, "the pilots")
        return found

    def _hear(self, message):
        if message.status[0].name == "/north/fleet":
            self.fleet_status = message.status[0]


@pytest.fixture
def farm(domain, tmp_path, monkeypatch):
    monkeypatch.setattr(remote, "_LEAST_S", 0.3)
    monkeypatch.setattr(remote, "_QUIET_S", 0.3)
    with ros_context(domain) as context, Farm(context, tmp_path) as made:
        yield made


def test_the_fleet_has_its_worst_docks_level_and_succeeds_only_when_all_take_an_order(
    farm, monkeypatch
):
    quick, other = farm.pilot("T0"), farm.pilot("T1")
    farm.fleet_node()
    for level, reason in (Level.ERROR, "overdue"), (Level.WARN, "wind_gust"):
        other.level, other.reason = level, reason
        wait_for(lambda r=reason: f"T1 {r}" in getattr(farm.fleet_status, "message", ""), reason)
        assert farm.fleet_status.level == bytes([level])

    monkeypatch.setattr(fleet, "_ANSWER_WITHIN_S", 60)
    assert farm.call("pause").success
    other.refusal = "not today"
    refused = farm.call("pause")
    assert not refused.success and "T1 refused: not today" in refused.message

    monkeypatch.setattr(fleet, "_ANSWER_WITHIN_S", 1.0)
    other.refusal = ""
    other.may_answer.clear()
    slow = farm.call("recall")
    assert not slow.success and "T1 (it is kept for them)" in slow.message
    other.may_answer.set()
    monkeypatch.setattr(fleet, "_ANSWER_WITHIN_S", 60)
    assert farm.call("start").success
    for pilot in quick, other:
        assert [order for order, _ in pilot.orders] == ["pause", "pause", "recall", "start"]
    assert quick.orders[-1] == ("start", "ROS service fleet/start")


def test_a_silent_pilot_is_named_and_takes_the_recall_when_it_is_back(farm, domain):
    present = farm.pilot("T0")
    farm.fleet_node()
    found = farm.remote(heard=2)
    wait_for(lambda: found.spin() or found.roster.docks[0].report, "T0")
    shown = [(r["id"], r["state"], r["level"]) for r in map(dock_record, found.discover())]
    assert shown == [("T0", "standby", "ok"), ("T1", "silent", "error")]

    command = [*UAV_INSPECT, "recall", "--wait", "5"]
    result = subprocess.run(command, env=domain.environment(), capture_output=True, text=True)
    assert result.returncode == 1
    assert "taken by 1 of 2 pilots; no answer from T1 (it is kept for them)" in result.stdout
    back = farm.pilot("T1")
    wait_for(lambda: back.orders, "the kept recall")
    assert back.orders == present.orders and len(back.orders) == 1
    assert back.orders[0][1].startswith("command line, ")


def test_with_no_fleet_node_orders_reach_those_chosen_and_start_needs_one_fleet(farm, capsys):
    north, root = farm.pilot("T0"), farm.pilot("T1", "")
    north.level, north.reason = Level.WARN, "dock_fault"
    found = farm.remote(heard=2)
    with pytest.raises(InputError, match="fleets in / and /north"):
        require_one_fleet(found)
    assert found.order("pause", ["T1"], "a test") == (True, "taken by 1 of 1 pilot")
    taken, words = found.order("recall", ["T0", "T9"], "a test")
    assert not taken and "no pilot was found for T9" in words
    assert (north.orders, root.orders) == ([("recall", "a test")], [("pause", "a test")])
    assert [dock.id for dock in farm.remote(heard=1, fleet="north").discover()] == ["T0"]
    assert [dock.id for dock in farm.remote(heard=1, fleet="/").discover()] == ["T1"]

    records = [dock_record(dock) for dock in found.discover()]
    json.dumps(records, allow_nan=False)
    print_status(records)
    text, rule = capsys.readouterr().out, SAFETY_TABLE[Reason.DOCK_FAULT]
    assert rule.meaning in text and rule.remedy in text and "T0 in /north: [red]x" in text
    found.roster.docks[0].heard_s = time.monotonic() - 11
    assert dock_record(found.roster.docks[0])["reason"] == "pilot_silent"


def test_an_empty_domain_is_an_error(farm):
    with pytest.raises(InfeasibleError, match="no pilot was found on ROS domain"):
        farm.remote(heard=0).order("recall", [], "a test")
