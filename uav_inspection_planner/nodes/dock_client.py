"""The pilot's end of the dock interface."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from std_srvs.srv import Trigger

from ..operations.dock import Cover, DockCommand, DockStatus
from ..operations.vehicle import Clock
from .messages import BEST_EFFORT, values_of


class DockClient:
    """A `DockPort` on the `dock/` topic and services of a node's namespace."""

    def __init__(self, node: Node, clock: Clock) -> None:
        self._clock = clock
        self._latest: tuple[float, DockStatus] | None = None
        self.clients: dict[DockCommand, Any] = {
            c: node.create_client(Trigger, f"dock/{c.value}") for c in DockCommand
        }
        self._asked: dict[DockCommand, Any] = {}
        node.create_subscription(DiagnosticStatus, "dock/status", self._hear, BEST_EFFORT)

    def latest(self) -> tuple[float, DockStatus] | None:
        return self._latest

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
        try:
            status = DockStatus.from_values(values_of(message))
        except ValueError as error:
            status = DockStatus(Cover.MOVING, False, False, fault=str(error))
        if message.level == DiagnosticStatus.ERROR and not (status.fault or status.emergency_stop):
            status = replace(status, fault=message.message or "the dock reports an error")
        self._latest = self._clock(), status
