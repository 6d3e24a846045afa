"""Keeps the latest report of each pilot."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from ..messages.pilot_report import PilotReport, pilot_name
from ..messages.standard import DIAGNOSTICS

SILENT_S = 10.0


class PilotReports(dict[str, PilotReport]):
    """By dock. `namespaces` has each dock's, and `on_report` is told of each one that arrives."""

    def __init__(
        self,
        node: Node,
        namespaces: Mapping[str, str],
        on_report: Callable[[str, PilotReport], None] = lambda *_: None,
    ) -> None:
        super().__init__()
        self._by_name = {pilot_name(namespace): dock for dock, namespace in namespaces.items()}
        self._heard_s, self._on_report = dict.fromkeys(namespaces, -math.inf), on_report
        node.create_subscription(DiagnosticArray, DIAGNOSTICS, self._hear, 200)

    def fresh(self, within_s: float = SILENT_S) -> dict[str, PilotReport]:
        since_s = time.monotonic() - within_s
        return {dock: self[dock] for dock, heard_s in self._heard_s.items() if heard_s > since_s}

    def _hear(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if dock := self._by_name.get(status.name):
                self[dock] = PilotReport.read(status)
                self._heard_s[dock] = time.monotonic()
                self._on_report(dock, self[dock])
