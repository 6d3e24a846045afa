"""A node that hears every pilot and calls the fleet's services, as an operator does."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from .messages import DIAGNOSTICS, LAST_TIME_S, header, seconds_of
from .pace import PACE
from .pilot_report import PilotReport, pilot_name


class ConsoleNode(Node):
    """`namespaces` gives each dock's, without a leading slash."""

    def __init__(self, namespaces: Mapping[str, str], **options: Any) -> None:
        super().__init__("console", **options)
        self._by_name = {pilot_name(f"/{name}"): dock for dock, name in namespaces.items()}
        self.reports: dict[str, PilotReport] = {}
        self.time_s = 0.0
        """The pilots' clock, as of the latest report."""
        self._pace = self.create_publisher(Header, PACE, 1)
        self._callers: dict[str, Any] = {}
        self.create_subscription(DiagnosticArray, DIAGNOSTICS, self._hear, 200)

    def hold_clock(self, held: bool) -> None:
        """Keep simulated time at real speed, or let it go. Repeat this, or it is forgotten."""
        self._pace.publish(header(0.0 if held else LAST_TIME_S, "console"))

    def call(self, service: str) -> Any:
        """The future of a Trigger call, or None while the service is not there."""
        if service not in self._callers:
            self._callers[service] = self.create_client(Trigger, service)
        caller = self._callers[service]
        return caller.call_async(Trigger.Request()) if caller.service_is_ready() else None

    def _hear(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if dock := self._by_name.get(status.name):
                self.reports[dock] = PilotReport.read(status)
                self.time_s = max(self.time_s, seconds_of(message.header.stamp))
