"""The `fleet` node: one place to command and watch every pilot. No pilot depends on it."""

from __future__ import annotations

import math
import time
from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Path
from rclpy.node import Node
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from ..model.errors import counted, name_some
from ..operations.journal import Order, dock_names
from ..operations.pilot import State
from .markers import farm_markers, flight_markers
from .messages import DIAGNOSTICS, LATCHED, diagnostic, header
from .pilot_report import PilotReport, pilot_name
from .runtime import clock_of, each, setting, site_setting

_SILENT_S = 10.0
_START_LAPSES_S = 10.0
"""A pause or a recall is repeated until it is answered. A start is not kept for a late pilot."""


@dataclass
class _Errand:
    service: str
    lapses: float
    asked: Any = None


class FleetNode(Node):
    def __init__(self) -> None:
        super().__init__("fleet")
        self._site = site = site_setting(self)
        everyone = [dock.id for dock in site.docks]
        docks = setting(self, "docks", each(str), None, "the docks to run; all by default")
        self._docks = [site.dock(dock).id for dock in docks or everyone]
        names, base = dock_names(site), self.get_namespace().rstrip("/")
        self._by_name = {pilot_name(f"{base}/{names[dock]}"): dock for dock in self._docks}
        self._reports: dict[str, PilotReport] = {}
        self._heard: dict[str, float] = {}
        self._routes: dict[str, list[Any]] = {}
        self._errands: dict[str, _Errand] = {}
        self._shown: set[str] | None = None
        self._callers: dict[tuple[str, str], Any] = {}
        for service in (*(order.value for order in Order), "new_campaign"):
            self.create_service(Trigger, f"fleet/{service}", partial(self._serve, service))
            for dock in self._docks:
                self._callers[dock, service] = self.create_client(
                    Trigger, f"{names[dock]}/{service}"
                )
        for dock in self._docks:
            self.create_subscription(
                Path, f"{names[dock]}/route", partial(self._route, dock), LATCHED
            )
        self.create_subscription(DiagnosticArray, DIAGNOSTICS, self._hear, 200)
        self._diagnostics = self.create_publisher(DiagnosticArray, DIAGNOSTICS, 10)
        self._farm = self.create_publisher(MarkerArray, "fleet/farm", LATCHED)
        self._flights = self.create_publisher(MarkerArray, "fleet/flights", 1)
        self.create_timer(1.0, self._every_second)

    def _serve(
        self, service: str, _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        stops = service in (Order.PAUSE, Order.RECALL)
        absent = [d for d in self._docks if not self._callers[d, service].service_is_ready()]
        for dock in self._docks:
            if service == "new_campaign":  # Not safe to repeat, and no reason to drop a recall.
                if dock not in absent:
                    self._callers[dock, service].call_async(Trigger.Request())
            elif service != Order.PAUSE or not self._recall_is_pending(dock):
                lapses = math.inf if stops else time.monotonic() + _START_LAPSES_S
                self._errands[dock] = _Errand(service, lapses)
        self._run_errands()
        response.success = not absent
        response.message = f"{service} sent to {counted(len(self._docks) - len(absent), 'pilot')}"
        if absent:
            response.message += f"; no pilot found for {name_some(absent)}"
        return response

    def _recall_is_pending(self, dock: str) -> bool:
        return dock in self._errands and self._errands[dock].service == Order.RECALL

    def _run_errands(self) -> None:
        for dock, errand in list(self._errands.items()):
            caller = self._callers[dock, errand.service]
            if errand.asked is not None and not errand.asked.done():
                caller.remove_pending_request(errand.asked)
            if (errand.asked and errand.asked.done()) or time.monotonic() > errand.lapses:
                del self._errands[dock]
            elif caller.service_is_ready():
                errand.asked = caller.call_async(Trigger.Request())

    def _hear(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if dock := self._by_name.get(status.name):
                self._reports[dock], self._heard[dock] = PilotReport.read(status), time.monotonic()

    def _route(self, dock: str, path: Path) -> None:
        self._routes[dock] = [pose.pose.position for pose in path.poses]

    def _every_second(self) -> None:
        self._run_errands()
        work = {name: done for r in self._reports.values() for name, done in r.work.items()}
        inspected = {name for name, done in work.items() if done}
        progress = self._progress(len(inspected), len(work))
        self._diagnostics.publish(
            DiagnosticArray(header=header(clock_of(self)()), status=[progress])
        )
        if inspected != self._shown:
            self._shown = inspected
            self._farm.publish(farm_markers(self._site, inspected))
        if self._flights.get_subscription_count():
            self._flights.publish(flight_markers(self._site, self._reports, self._routes.values()))

    def _progress(self, inspected: int, total: int) -> DiagnosticStatus:
        heard_since = time.monotonic() - _SILENT_S
        silent = [dock for dock in self._docks if self._heard.get(dock, -math.inf) < heard_since]
        states = Counter(r.state for dock, r in self._reports.items() if dock not in silent)
        values = {"inspected": inspected, "remaining": total - inspected, "silent": len(silent)}
        values |= {state.value: states[state.value] for state in State}
        message = f"{inspected} of {total} turbines inspected"
        if silent:
            message += f"; no word from {name_some(silent)}"
        level = DiagnosticStatus.WARN if silent or values["fault"] else DiagnosticStatus.OK
        return diagnostic(level, f"{self.get_namespace().rstrip('/')}/fleet", message, values)
