"""Giving an order to several pilots, and knowing which of them took it."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rcl_interfaces.srv import SetParametersAtomically
from rclpy.node import Node
from std_srvs.srv import Trigger

from ...model.errors import counted, name_some
from ...operations.records.journal import Order
from ..messages.pilot_report import PilotReport
from ..piloting.order_service import DEFAULT_SOURCE, ORDER_SERVICE, order_request

_STANDING = tuple(order.value for order in Order)
SERVICES = (*_STANDING, "new_campaign")
"""The orders that need no arguments. Each also has a Trigger service of its own."""

_LASTING = (Order.PAUSE, Order.RECALL, "close_area")
_LAPSES_S = 10.0
"""The lasting orders wait for their pilot for good. Nothing else is kept for a late one."""
_LOST_AFTER_S = 10.0
_DISCOVERY_S = 1.5
"""A pilot whose Trigger has been seen for so long, without an `order` service, has none."""


class Answer(NamedTuple):
    success: bool
    message: str


@dataclass(eq=False)
class PendingOrder:
    dock: str
    service: str
    lapses_s: float
    source: str = DEFAULT_SOURCE
    arguments: Mapping[str, Any] = field(default_factory=dict)
    given_s: float = field(default_factory=time.monotonic)
    future: Any = None
    sent_s: float = math.inf
    trigger_seen_s: float = math.inf
    answer: Answer | None = None

    @property
    def taken(self) -> bool:
        return self.answer is not None and self.answer.success

    def replaces(self, earlier: PendingOrder) -> bool:
        """A standing order replaces another, and an order about an area one about the same."""
        if self.service in _STANDING:
            return earlier.service in _STANDING
        return "name" in self.arguments and self.arguments["name"] == earlier.arguments.get("name")


class OrderSender:
    """`namespaces` has each dock's. Call `pump` often, from the thread that calls `give`."""

    def __init__(self, node: Node, namespaces: Mapping[str, str]) -> None:
        self._node = node
        self._namespaces: dict[str, str] = {}
        self._clients: dict[tuple[str, str], Any] = {}
        self.pending: list[PendingOrder] = []
        for dock, namespace in namespaces.items():
            self.add(dock, namespace)

    def add(self, dock: str, namespace: str) -> None:
        """For a pilot that is discovered later."""
        self._namespaces.setdefault(dock, namespace)
        self._client(dock, ORDER_SERVICE)

    def give(
        self, service: str, docks: Iterable[str], source: str = DEFAULT_SOURCE, **arguments: Any
    ) -> list[PendingOrder]:
        """A new order replaces one that is still waiting, but a pause never replaces a recall.

        `operations.requests` lists the orders and their arguments. The journal keeps `source`.
        """
        service = service.value if isinstance(service, Order) else service
        lapses_s, given = math.inf if service in _LASTING else time.monotonic() + _LAPSES_S, []
        arguments = {name: value for name, value in arguments.items() if value is not None}
        for dock in docks:
            order = PendingOrder(dock, service, lapses_s, source, arguments)
            earlier = [o for o in self.pending if o.dock == dock and order.replaces(o)]
            if service == Order.PAUSE and earlier and earlier[0].service == Order.RECALL:
                given += earlier
                continue
            self.pending = [*(o for o in self.pending if o not in earlier), order]
            given.append(order)
        self.pump({})
        return given

    def pump(self, fresh: Mapping[str, PilotReport]) -> None:
        """An order is sent once. It is sent again only to a pilot that is known to lack it."""
        now = time.monotonic()
        for order in list(self.pending):
            if order.future is not None and order.future.done():
                order.answer = _answer(order.future.result())
            if order.answer is not None or now > order.lapses_s:
                self.pending.remove(order)
            elif (client := self._ready_client(order, now)) is None:
                order.sent_s = math.inf  # Its pilot has gone, and may come back without it.
            elif order.sent_s == math.inf or self._lost(order, fresh.get(order.dock), now):
                request = Trigger.Request()
                if client.srv_type is not Trigger:
                    age = {"age_s": now - order.given_s} if order.service == "close_area" else {}
                    request = order_request(order.service, order.source, {**order.arguments, **age})
                order.future, order.sent_s = client.call_async(request), now

    def _client(self, dock: str, service: str) -> Any:
        if (dock, service) not in self._clients:
            kind = SetParametersAtomically if service == ORDER_SERVICE else Trigger
            name = f"{self._namespaces[dock]}/{service}"
            self._clients[dock, service] = self._node.create_client(kind, name)
        return self._clients[dock, service]

    def _ready_client(self, order: PendingOrder, now: float) -> Any:
        """A Trigger's client is made only for a pilot that is slow to show its `order` service."""
        if (client := self._client(order.dock, ORDER_SERVICE)).service_is_ready():
            return client
        if order.service not in SERVICES or order.arguments:
            return None
        client = self._client(order.dock, order.service)
        seen = client.service_is_ready()
        order.trigger_seen_s = min(order.trigger_seen_s, now) if seen else math.inf
        return client if now - order.trigger_seen_s > _DISCOVERY_S else None

    @staticmethod
    def _lost(order: PendingOrder, report: PilotReport | None, now: float) -> bool:
        if report is None or now - order.sent_s <= _LOST_AFTER_S:
            return False
        if order.service == "close_area":
            return order.arguments.get("name") not in report.closures
        return report.text("order") not in (order.service, Order.RECALL)


def _answer(response: Any) -> Answer:
    if isinstance(response, Trigger.Response):
        return Answer(response.success, response.message)
    return Answer(response.result.successful, response.result.reason)


def outcome(orders: Sequence[PendingOrder]) -> tuple[bool, str]:
    """Whether every pilot took an order, and a sentence that names those which did not."""
    taken = sum(order.taken for order in orders)
    parts = [f"taken by {taken} of {counted(len(orders), 'pilot')}"]
    parts += [f"{o.dock} refused: {o.answer.message}" for o in orders if o.answer and not o.taken]
    if silent := [order for order in orders if order.answer is None]:
        kept = " (it is kept for them)" * (silent[0].lapses_s == math.inf)
        parts.append(f"no answer from {name_some((order.dock for order in silent), 100)}{kept}")
    return taken == len(orders), "; ".join(parts)
