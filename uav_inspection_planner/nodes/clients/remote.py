"""A command's connection to a running fleet: find its pilots, and give them an order."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import rclpy
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ...model.errors import InfeasibleError, name_some
from ..common.runtime import explaining_ros_errors
from ..common.security import OPERATOR, enclave_arguments
from ..piloting.order_service import order_request
from .orders import OrderSender, PendingOrder, outcome
from .roster import KnownDock, Roster

KEEP_SERVICE = "fleet/keep"

_LEAST_S, _QUIET_S = 2.5, 1.5
"""Pilots report each second. The list is whole once it has not grown for a while."""
_ANSWER_S = 5.0


class RemoteFleet:
    """`wait_s` is how long to wait for a pilot that is expected, but has not been heard."""

    def __init__(self, node: Node, fleet: str | None = None, wait_s: float = 8.0) -> None:
        self.node, self._wait_s, self._began_s = node, wait_s, time.monotonic()
        self.roster, self._sender = Roster(node, fleet), OrderSender(node, {})
        self.only: Collection[str] | None = None
        """If set, the namespaces of the only fleets that count, whatever turns up later."""
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)

    def spin(self, seconds: float = 0.05) -> None:
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0:
            self._executor.spin_once(left)
        self._sender.pump({d.namespace: d.report for d in self.roster.docks if d.report})

    def discover(
        self, ids: Collection[str] = (), meanwhile: Callable[[], None] = lambda: None
    ) -> list[KnownDock]:
        """The docks with these ids, or all, with the silent ones. Raises if there is no fleet."""
        while True:
            self.spin()
            unheard_fleet, now = self.roster.read_graph(), time.monotonic()
            meanwhile()
            docks = self._chosen(ids)
            heard = docks and all(d.report for d in docks) and {d.id for d in docks} >= set(ids)
            settled = now > max(self._began_s + _LEAST_S, self.roster.news_s + _QUIET_S)
            if settled and ((heard and not unheard_fleet) or now > self._began_s + self._wait_s):
                break
        if not self.roster.docks:
            raise InfeasibleError(
                f"no pilot was found on ROS domain {self.node.context.get_domain_id()}. Give the "
                "--domain-id that sim or fly printed; a fleet on another computer needs --network"
            )
        return docks

    def order(
        self, service: str, ids: Collection[str], source: str, **arguments: Any
    ) -> tuple[bool, str]:
        """Whether every pilot took it, and a sentence that names those which did not.

        Each pilot is given the order as soon as it is heard. One that waits for its pilot for
        good, such as a recall, is left with the `fleet` node for those that do not answer.
        """
        given: dict[str, PendingOrder] = {}

        def give(silent_too: bool = False) -> None:
            for dock in self._chosen(ids):
                if dock.namespace not in given and (dock.report or silent_too):
                    self._sender.add(dock.namespace, dock.namespace)
                    orders = self._sender.give(service, [dock.namespace], source, **arguments)
                    given[dock.namespace] = orders[0]

        docks = self.discover(ids, give)
        give(silent_too=True)
        self._until(lambda: all(order.answer for order in given.values()))
        late = [d for d in docks if not given[d.namespace].answer]
        lasting = any(order.lapses_s == math.inf for order in given.values())
        kept = lasting and self._leave_with_fleet_nodes(late, service, source, arguments)
        orders = [
            replace(given[d.namespace], dock=self.roster.label(d), lapses_s=math.inf if kept else 0)
            for d in docks
        ]
        taken, words = outcome(orders)
        if late and lasting and not kept:
            words += "; no fleet node keeps it for them, so give it again"
        if unknown := [name for name in ids if all(dock.id != name for dock in docks)]:
            found = name_some(dock.id for dock in self.roster.docks)
            return False, f"{words}; no pilot was found for {', '.join(unknown)} (found: {found})"
        return taken, words

    def _chosen(self, ids: Collection[str]) -> list[KnownDock]:
        docks = [d for d in self.roster.docks if self.only is None or d.fleet in self.only]
        return [dock for dock in docks if not ids or dock.id in ids]

    def _until(self, condition: Callable[[], object]) -> bool:
        deadline = time.monotonic() + _ANSWER_S
        while not condition() and time.monotonic() < deadline:
            self.spin()
        return bool(condition())

    def _leave_with_fleet_nodes(
        self, late: list[KnownDock], service: str, source: str, arguments: Mapping[str, Any]
    ) -> bool:
        fleets, kept = {dock.fleet for dock in late}, True
        for fleet in fleets & self.roster.fleet_nodes:
            client: Any = self.node.create_client(
                SetParametersAtomically, f"{fleet}/{KEEP_SERVICE}"
            )
            docks = [dock.id for dock in late if dock.fleet == fleet]
            self._until(client.service_is_ready)
            asked: Any = client.call_async(
                order_request(service, source, {**arguments, "docks": docks})
            )
            kept &= self._until(asked.done) and asked.result().result.successful
        return kept and fleets <= self.roster.fleet_nodes


@contextmanager
def command_node(
    name: str, enclave: str = OPERATOR, domain_id: int | None = None
) -> Iterator[Node]:
    """A node for a command to work through. DDS takes its other settings from the environment."""
    arguments = ["--ros-args", "--disable-external-lib-logs"]
    arguments += enclave_arguments(enclave.lstrip("/"), os.environ)
    context = rclpy.Context()
    try:
        with explaining_ros_errors():
            options = SignalHandlerOptions.NO
            rclpy.init(
                args=arguments, context=context, domain_id=domain_id, signal_handler_options=options
            )
            node = Node(name, context=context, start_parameter_services=False, enable_rosout=False)
        try:
            yield node
        finally:
            node.destroy_node()
    finally:
        context.try_shutdown()
