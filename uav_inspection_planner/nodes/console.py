"""The `console` node: it feeds the operator's web page, and sends that page's orders."""

from __future__ import annotations

import logging
import math
import queue
import time
from collections.abc import Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Path as Route

from ..console.address import LOOPBACK, ListenAddress, invitation
from ..console.fleet_view import SILENT_S
from ..console.orders import OrderRequest, OrderResult
from ..console.server import ConsoleSettings, serving
from ..console.tokens import default_token_file, load_tokens
from ..operations.records.journal import dock_names
from .clients.orders import OrderSender, PendingOrder, outcome
from .clients.roster import expectations
from .common.runtime import REQUIRED, OwningNode, each, setting, site_setting, steady_timer
from .messages.pilot_report import PilotReport
from .messages.standard import DIAGNOSTICS, LATCHED, seconds_of, values_of

_ANSWER_WITHIN_S = 4.0


class ConsoleNode(OwningNode):
    """With no settings it reads its own parameters. It finds pilots by their diagnostics."""

    def __init__(self, settings: ConsoleSettings | None = None, **options: Any) -> None:
        super().__init__("console", **options)
        try:
            self._settings = settings = settings or self._read_settings()
            self._requests: queue.SimpleQueue[tuple[OrderRequest, str, Future[OrderResult]]]
            self._requests = queue.SimpleQueue()
            self._view = self.owned.enter_context(serving(settings, self._dispatch))
        except BaseException:
            self.destroy_node()
            raise
        self._names = dock_names(settings.site)
        self._view.expected = settings.docks or tuple(self._names)
        self._fleet = (settings.namespace or self.get_namespace()).rstrip("/")
        self._heard_s: dict[str, dict[str, float]] = {}
        """By dock and namespace. The first namespace is the one that is shown."""
        self._senders: dict[tuple[str, str], OrderSender] = {}
        self._listed: set[str] = set()
        self._routes: dict[str, Any] = {}
        self._awaited: list[tuple[list[PendingOrder], float, Future[OrderResult]]] = []
        self.create_subscription(DiagnosticArray, DIAGNOSTICS, self._hear, 200)
        steady_timer(self, 0.2, self._attend)

    def _read_settings(self) -> ConsoleSettings:
        site = site_setting(self)
        address = ListenAddress(
            setting(self, "port", int, REQUIRED, "the web page's TCP port"),
            setting(self, "host", str, LOOPBACK, "the IP address to listen on"),
            tuple(setting(self, "names", each(str), None, "what browsers call this host") or ()),
            setting(self, "tls_cert", Path, None, "the TLS certificate's PEM file"),
            setting(self, "tls_key", Path, None, "the TLS key's PEM file"),
        )
        token_file = setting(self, "token_file", Path, None, "holds the operator's token")
        token_file = token_file or default_token_file()
        watcher_file = setting(self, "watcher_token_file", Path, None, "holds the watcher's token")
        docks = setting(self, "docks", each(str), None, "the docks that must be heard") or ()
        self.get_logger().info(invitation(address, token_file))
        return ConsoleSettings(
            site,
            address,
            load_tokens(token_file, watcher_file, logging.getLogger("ros.console").warning),
            setting(self, "state_dir", Path, REQUIRED, "the folder for alarms and orders"),
            setting(self, "forecast", str, None, "a forecast's file or URL"),
            tuple(site.dock(dock).id for dock in docks),
            setting(self, "fleet_namespace", str, None, "hear only the fleet in this namespace"),
        )

    def _hear(self, message: DiagnosticArray) -> None:
        for status in message.status:
            namespace, _, name = status.name.rpartition("/")
            if name == "fleet" and self._follows(namespace):
                self._hear_fleet(values_of(status))
            elif name == "pilot" and self._follows(namespace.rpartition("/")[0]):
                self._hear_pilot(namespace, status, seconds_of(message.header.stamp))

    def _follows(self, fleet: str) -> bool:
        wanted = self._settings.namespace
        return wanted is None or wanted.strip("/") == fleet.strip("/")

    def _hear_fleet(self, values: Mapping[str, str]) -> None:
        """A fleet may be only some of the site's docks. Its `fleet` node lists them."""
        self._listed |= {d for d in self._names if expectations({d: ""}).keys() <= values.keys()}
        if self._listed and not self._settings.docks:
            self._view.expected = frozenset(self._listed)

    def _hear_pilot(self, namespace: str, status: DiagnosticStatus, stamp_s: float) -> None:
        dock, view = status.hardware_id, self._view
        known = self._heard_s.setdefault(dock, {})
        shown = next(iter(known), None)
        known[namespace] = time.monotonic()
        live = self._live(dock)
        self._heard_s[dock] = {name: known[name] for name in live}
        if dock not in self._names:
            return
        if live[0] != shown:
            self._follow(dock, live[0])
        view.twins = {d: of for d, of in {**view.twins, dock: live}.items() if len(of) > 1}
        if namespace == live[0]:
            view.hear(dock, PilotReport.read(status), stamp_s)

    def _live(self, dock: str) -> list[str]:
        since_s = time.monotonic() - SILENT_S
        return [name for name, at_s in self._heard_s.get(dock, {}).items() if at_s > since_s]

    def _follow(self, dock: str, namespace: str) -> None:
        """The orders that were kept for the dock go to where its pilot has turned up."""

        def hear_route(route: Route) -> None:
            points = [(pose.pose.position.x, pose.pose.position.y) for pose in route.poses]
            self._view.hear_route(dock, points)

        self._fleet, sender = namespace.rpartition("/")[0], self._sender(dock, namespace)
        for (its_dock, _), other in self._senders.items():
            if its_dock == dock and other is not sender:
                sender.pending, other.pending = sender.pending + other.pending, []
        if dock in self._routes:
            self.destroy_subscription(self._routes[dock])
        self._routes[dock] = self.create_subscription(
            Route, f"{namespace}/route", hear_route, LATCHED
        )

    def _sender(self, dock: str, namespace: str) -> OrderSender:
        if (dock, namespace) not in self._senders:
            self._senders[dock, namespace] = OrderSender(self, {dock: namespace})
        return self._senders[dock, namespace]

    def _dispatch(self, request: OrderRequest, source: str) -> Future[OrderResult]:
        """The web server's thread calls this."""
        result: Future[OrderResult] = Future()
        self._requests.put((request, source, result))
        return result

    def _attend(self) -> None:
        view = self._view
        while not self._requests.empty():
            request, source, result = self._requests.get()
            if result.set_running_or_notify_cancel():
                given = [o for dock in request.docks for o in self._give(request, dock, source)]
                self._awaited.append((given, time.monotonic() + _ANSWER_WITHIN_S, result))
        fresh: Any = view.reports(2.0)
        for sender in self._senders.values():
            sender.pump(fresh)
        for entry in list(self._awaited):
            given, deadline_s, result = entry
            if all(order.answer for order in given) or time.monotonic() > deadline_s:
                self._awaited.remove(entry)
                self._withdraw([order for order in given if order.lapses_s < math.inf])
                not_taken = dict.fromkeys(order.dock for order in given if not order.taken)
                result.set_result(OrderResult(list(not_taken), outcome(given)[1]))
        undelivered: dict[str, list[str]] = {}
        for (dock, _), sender in self._senders.items():
            undelivered.setdefault(dock, []).extend(order.service for order in sender.pending)
        view.undelivered = undelivered
        view.strangers = [d for d in self._heard_s if d not in self._names and self._live(d)]
        view.watch()

    def _withdraw(self, orders: list[PendingOrder]) -> None:
        """A start that was reported as failed must not be sent afterwards."""
        for sender in self._senders.values():
            sender.pending = [order for order in sender.pending if order not in orders]

    def _give(self, request: OrderRequest, dock: str, source: str) -> list[PendingOrder]:
        namespaces = self._heard_s.get(dock) or [f"{self._fleet}/{self._names[dock]}"]
        senders = [self._sender(dock, namespace) for namespace in namespaces]
        return [
            o for s in senders for o in s.give(request.order, [dock], source, **request.arguments)
        ]
