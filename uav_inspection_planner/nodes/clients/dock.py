"""The pilot's end of the dock interface."""

from __future__ import annotations

from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from std_srvs.srv import Trigger

from ...operations.clocks import Clock
from ...operations.ports.dock import DockCommand, DockFeed
from ..messages.standard import BEST_EFFORT, values_of


class DockClient:
    """A `DockPort` on the `dock/` topic and services of a node's namespace."""

    def __init__(self, node: Node, clock: Clock) -> None:
        self.feed, self._clock = DockFeed(), clock
        self.clients: dict[DockCommand, Any] = {
            c: node.create_client(Trigger, f"dock/{c.value}") for c in DockCommand
        }
        self._asked: dict[DockCommand, Any] = {}
        node.create_subscription(DiagnosticStatus, "dock/status", self._hear, BEST_EFFORT)

    @property
    def ready(self) -> bool:
        """Whether DDS has found the dock's services."""
        return all(client.service_is_ready() for client in self.clients.values())

    def send(self, command: DockCommand) -> None:
        client, earlier = self.clients[command], self._asked.get(command)
        if earlier is not None and not earlier.done():
            client.remove_pending_request(earlier)
        if client.service_is_ready():
            self._asked[command] = client.call_async(Trigger.Request())

    def reply(self, command: DockCommand) -> Trigger.Response | None:
        """The answer to the last such command, once it has come."""
        asked = self._asked.get(command)
        return asked.result() if asked is not None and asked.done() else None

    def _hear(self, message: DiagnosticStatus) -> None:
        if message.level == DiagnosticStatus.STALE:
            return  # An adapter that has lost its hardware: let the last status age.
        error = message.message or "the dock reports an error"
        failing = message.level == DiagnosticStatus.ERROR
        self.feed.hear_values(self._clock(), values_of(message), error * failing)
