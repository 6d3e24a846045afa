"""The `fleet` node: one place to command and watch every pilot. No pilot depends on it."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Path
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.parameter import parameter_value_to_python
from rclpy.task import Future
from sensor_msgs.msg import NavSatFix
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from ..model.errors import name_some
from ..operations.safety.safety_table import Level
from ..operations.states.machine import PHASES
from .clients.orders import SERVICES, OrderSender, PendingOrder, outcome
from .clients.pilot_reports import SILENT_S, PilotReports
from .clients.remote import KEEP_SERVICE
from .clients.roster import expectations
from .common.runtime import OwningNode, clocks_of, each, setting, site_setting, steady_timer
from .messages.markers import farm_markers, flight_markers
from .messages.standard import (
    DIAGNOSTICS,
    LATCHED,
    diagnostic,
    dock_namespaces,
    header,
    origin_message,
)
from .piloting.order_service import DEFAULT_SOURCE

_ANSWER_WITHIN_S = 4.0
_KEPT = ("pause", "recall", "close_area")


class FleetNode(OwningNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("fleet", **options)
        self._site = site = site_setting(self)
        docks = setting(self, "docks", each(str), None, "the docks to run; all by default")
        self._namespaces = dock_namespaces(site, self.get_namespace(), docks)
        self._reports = PilotReports(self, self._namespaces)
        self._sender = OrderSender(self, self._namespaces)
        self._awaited: list[tuple[list[PendingOrder], float, Future]] = []
        self._routes: dict[str, list[Any]] = {}
        self._shown: set[str] | None = None
        self._began_s = time.monotonic()
        group = ReentrantCallbackGroup()  # A recall must not wait behind an unanswered start.
        for service in SERVICES:
            self.create_service(
                Trigger, f"fleet/{service}", self._server(service), callback_group=group
            )
        self.create_service(SetParametersAtomically, KEEP_SERVICE, self._keep)
        for dock, namespace in self._namespaces.items():
            self.create_subscription(
                Path, f"{namespace}/route", partial(self._route, dock), LATCHED
            )
        self._diagnostics = self.create_publisher(DiagnosticArray, DIAGNOSTICS, 10)
        self._farm = self.create_publisher(MarkerArray, "fleet/farm", LATCHED)
        self._flights = self.create_publisher(MarkerArray, "fleet/flights", 1)
        origin = origin_message(clocks_of(self).wall(), site)
        self.create_publisher(NavSatFix, "fleet/origin", LATCHED).publish(origin)
        self._pump = steady_timer(self, 0.05, self._follow_orders)
        steady_timer(self, 1.0, self._publish)

    def _server(self, service: str) -> Callable[[Any, Any], Awaitable[Any]]:
        async def serve(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            orders = self._sender.give(service, self._namespaces, f"ROS service fleet/{service}")
            answered: Future = Future(executor=self.executor)
            self._awaited.append((orders, time.monotonic() + _ANSWER_WITHIN_S, answered))
            self._pump.reset()
            await answered
            response.success, words = outcome(orders)
            response.message = f"{service} {words}"
            return response

        return serve

    def _keep(self, request: Any, response: Any) -> Any:
        """Take an order that a command could not deliver, and send it when the pilot is back."""
        values: dict[str, Any] = {
            p.name: parameter_value_to_python(p.value) for p in request.parameters
        }
        order, source = str(values.pop("order", "")), str(values.pop("source", DEFAULT_SOURCE))
        docks = values.pop("docks", None)
        if order not in _KEPT or values.keys() & {"self", "service"}:
            response.result.reason = f"only {', '.join(_KEPT)} are kept, with their own arguments"
        elif not isinstance(docks, list) or not set(docks) <= set(self._namespaces):
            response.result.reason = f"docks must list some of {name_some(self._namespaces)}"
        else:
            self._sender.give(order, docks, source, **values)
            self._pump.reset()
            response.result.successful = True
        return response

    def _follow_orders(self) -> None:
        self._sender.pump(self._reports.fresh(2.0))
        for entry in list(self._awaited):
            orders, deadline_s, answered = entry
            if all(order.answer for order in orders) or time.monotonic() > deadline_s:
                self._awaited.remove(entry)
                answered.set_result(None)
        if not self._awaited and not self._sender.pending:
            self._pump.cancel()

    def _route(self, dock: str, path: Path) -> None:
        self._routes[dock] = [pose.pose.position for pose in path.poses]

    def _publish(self) -> None:
        work = {name: done for r in self._reports.values() for name, done in r.work.items()}
        inspected = {name for name, done in work.items() if done}
        status, now = self._status(len(inspected), len(work)), clocks_of(self).wall()
        self._diagnostics.publish(DiagnosticArray(header=header(now), status=[status]))
        if inspected != self._shown:
            self._shown = inspected
            self._farm.publish(farm_markers(self._site, inspected))
        if self._flights.get_subscription_count():
            self._flights.publish(flight_markers(self._site, self._reports, self._routes.values()))

    def _status(self, inspected: int, total: int) -> DiagnosticStatus:
        """The fleet's level is its worst dock's. A pilot that is silent may have a drone out."""
        fresh = self._reports.fresh()
        silent = [dock for dock in self._namespaces if dock not in fresh]
        states = Counter(report.state for report in fresh.values())
        values = {"inspected": inspected, "remaining": total - inspected, "silent": len(silent)}
        level = max((report.level for report in fresh.values()), default=Level.OK)
        message = f"{inspected} of {total} turbines inspected"
        if level > Level.OK:
            worst = (f"{dock} {r.reason}" for dock, r in fresh.items() if r.level is level)
            message += f"; {name_some(worst, 4)}"
        if silent:
            starting = time.monotonic() - self._began_s < 3 * SILENT_S and not any(
                dock in self._reports for dock in silent
            )
            level = max(level, Level.WARN if starting else Level.ERROR)
            message += f"; no word from {name_some(silent)}"
        name = f"{self.get_namespace().rstrip('/')}/fleet"
        values |= {phase: states[phase] for phase in PHASES}
        return diagnostic(bytes([level]), name, message, values | expectations(self._namespaces))
