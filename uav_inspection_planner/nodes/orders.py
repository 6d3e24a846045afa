"""Giving an order to several pilots, and knowing which of them took it."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node
from std_srvs.srv import Trigger

from ..model.errors import counted, name_some
from ..operations.journal import Order
from .pilot_report import PilotReport

SERVICES = (*(order.value for order in Order), "new_campaign")

_LAPSES_S = 10.0
"""A pause or a recall waits for its pilot for good. Nothing else is kept for a late one."""
_LOST_AFTER_S = 10.0


@dataclass
class PendingOrder:
    dock: str
    service: str
    lapses_s: float
    future: Any = None
    sent_s: float = math.inf
    answer: Any = None

    @property
    def taken(self) -> bool:
        return self.answer is not None and bool(self.answer.success)


class OrderSender:
    """`namespaces` has each dock's. Call `pump` often, from the thread that calls `give`."""

    def __init__(self, node: Node, namespaces: Mapping[str, str]) -> None:
        self._clients: dict[tuple[str, str], Any] = {
            (dock, service): node.create_client(Trigger, f"{namespace}/{service}")
            for dock, namespace in namespaces.items()
            for service in SERVICES
        }
        self.pending: list[PendingOrder] = []

    def give(self, service: str, docks: Iterable[str]) -> list[PendingOrder]:
        """A new order replaces one that is still waiting, but a pause never replaces a recall."""
        lasting = service in (Order.PAUSE, Order.RECALL)
        lapses_s, given = math.inf if lasting else time.monotonic() + _LAPSES_S, []
        for dock in docks:
            earlier = [o for o in self.pending if o.dock == dock and o.service != "new_campaign"]
            if service == Order.PAUSE and earlier and earlier[0].service == Order.RECALL:
                given += earlier
                continue
            for order in earlier if service != "new_campaign" else ():
                self.pending.remove(order)
            given.append(PendingOrder(dock, service, lapses_s))
            self.pending.append(given[-1])
        self.pump({})
        return given

    def pump(self, fresh: Mapping[str, PilotReport]) -> None:
        """An order is sent once. It is sent again only to a pilot that is known to lack it."""
        now = time.monotonic()
        for order in list(self.pending):
            client = self._clients[order.dock, order.service]
            if order.future is not None and order.future.done():
                order.answer = order.future.result()
            if order.answer is not None or now > order.lapses_s:
                self.pending.remove(order)
            elif not client.service_is_ready():
                order.sent_s = math.inf  # Its pilot has gone, and may come back without it.
            elif order.sent_s == math.inf or self._lost(order, fresh.get(order.dock), now):
                order.future, order.sent_s = client.call_async(Trigger.Request()), now

    @staticmethod
    def _lost(order: PendingOrder, report: PilotReport | None, now: float) -> bool:
        lacks_it = report is not None and report.text("order") not in (order.service, Order.RECALL)
        return lacks_it and now - order.sent_s > _LOST_AFTER_S


def outcome(orders: Sequence[PendingOrder]) -> tuple[bool, str]:
    """Whether every pilot took an order, and a sentence that names those which did not."""
    taken = sum(order.taken for order in orders)
    parts = [f"taken by {taken} of {counted(len(orders), 'pilot')}"]
    parts += [f"{o.dock} refused: {o.answer.message}" for o in orders if o.answer and not o.taken]
    if silent := [order for order in orders if order.answer is None]:
        kept = " (it is kept for them)" * (silent[0].lapses_s == math.inf)
        parts.append(f"no answer from {name_some((order.dock for order in silent), 100)}{kept}")
    return taken == len(orders), "; ".join(parts)
