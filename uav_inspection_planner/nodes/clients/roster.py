"""The pilots on a ROS domain, found without a site file: those that report, and those expected."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from ...operations.safety.safety_table import Level
from ..messages.pilot_report import PilotReport
from ..messages.standard import DIAGNOSTICS, values_of
from .pilot_reports import SILENT_S

_EXPECTS = "expects "


def expectations(namespaces: Mapping[str, str]) -> dict[str, str]:
    """The status keys by which a node says which docks should have a pilot, and where."""
    return {_EXPECTS + dock: namespace for dock, namespace in namespaces.items()}


@dataclass
class KnownDock:
    """`id` is the last part of the namespace while only the ROS graph shows the pilot."""

    id: str
    namespace: str
    last: PilotReport | None = None
    heard_s: float = -math.inf

    @property
    def fleet(self) -> str:
        """The fleet's namespace; empty for the root."""
        return self.namespace.rpartition("/")[0]

    @property
    def report(self) -> PilotReport | None:
        """None while the pilot is silent."""
        return self.last if time.monotonic() - self.heard_s < SILENT_S else None

    @property
    def level(self) -> Level:
        return report.level if (report := self.report) else Level.ERROR


class Roster:
    """With a `fleet` namespace, it keeps to that fleet's pilots."""

    def __init__(self, node: Node, fleet: str | None = None) -> None:
        self._node, self._fleet = node, fleet and f"/{fleet.strip('/')}".rstrip("/")
        self._docks: dict[str, KnownDock] = {}
        self.fleet_nodes: set[str] = set()
        """The namespaces in which a `fleet` node has been heard."""
        self.news_s = time.monotonic()
        """When a dock was last added."""
        node.create_subscription(DiagnosticArray, DIAGNOSTICS, self._hear, 200)

    @property
    def docks(self) -> list[KnownDock]:
        return sorted(self._docks.values(), key=lambda dock: (dock.fleet, dock.id))

    def read_graph(self) -> bool:
        """Add pilots that exist, reporting or not. Returns whether a fleet node is yet unheard."""
        nodes = self._node.get_node_names_and_namespaces()
        for name, namespace in nodes:
            if name == "pilot" and (last := namespace.rpartition("/")[2]).startswith("dock_"):
                self._known(namespace, last)
        fleets = {namespace.rstrip("/") for name, namespace in nodes if name == "fleet"}
        return any(self._fleet in (None, fleet) for fleet in fleets - self.fleet_nodes)

    def label(self, dock: KnownDock) -> str:
        several = len({known.fleet for known in self._docks.values()}) > 1
        return f"{dock.id} in {dock.fleet or '/'}" if several else dock.id

    def _known(self, namespace: str, dock_id: str) -> KnownDock:
        dock = self._docks.get(namespace) or KnownDock(dock_id, namespace)
        if namespace not in self._docks and self._fleet in (None, dock.fleet):
            self._docks[namespace], self.news_s = dock, time.monotonic()
        return dock

    def _hear(self, message: DiagnosticArray) -> None:
        for status in message.status:
            (namespace, _, name), values = status.name.rpartition("/"), values_of(status)
            if name == "pilot" and status.hardware_id and "state" in values:
                dock = self._known(namespace, status.hardware_id)
                dock.id, dock.last = status.hardware_id, PilotReport.read(status)
                dock.heard_s = time.monotonic()
            elif name == "fleet" and "inspected" in values:
                self.fleet_nodes.add(namespace)
            for key, where in values.items():
                if key.startswith(_EXPECTS) and where.rpartition("/")[2].startswith("dock_"):
                    self._known(where, key).id = key.removeprefix(_EXPECTS)
