"""A node that watches a simulation, and calls the fleet's services as an operator does."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from std_srvs.srv import Trigger

from .clients.pilot_reports import PilotReports
from .messages.sim_truth import TRUTH, SimulationTruth
from .messages.standard import LAST_TIME_S, LATCHED
from .simulating.clock import ProgressReporter


class OperatorNode(Node):
    """`namespaces` has each dock's."""

    def __init__(self, namespaces: Mapping[str, str], **options: Any) -> None:
        super().__init__("operator", **options)
        self.reports = PilotReports(self, namespaces)
        self.truth = SimulationTruth(math.nan, math.inf, {})
        self._progress = ProgressReporter(self, publish=True)
        self._clients_by_name: dict[str, Any] = {}
        self.create_subscription(DiagnosticStatus, TRUTH, self._hear, LATCHED)

    def let_clock_run(self, real_time: bool) -> None:
        """The simulated clock stands until this is first called. Repeat it, or it is forgotten."""
        self._progress.report(0.0 if real_time else LAST_TIME_S)

    def call(self, service: str) -> Any:
        """The future of a Trigger call, or None while the service is not there."""
        if service not in self._clients_by_name:
            self._clients_by_name[service] = self.create_client(Trigger, service)
        client = self._clients_by_name[service]
        return client.call_async(Trigger.Request()) if client.service_is_ready() else None

    def _hear(self, message: DiagnosticStatus) -> None:
        self.truth = SimulationTruth.read(message)
