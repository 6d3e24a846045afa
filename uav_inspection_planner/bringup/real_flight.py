"""Keeps a real fleet's processes running, and stops them only once the drones are down."""

from __future__ import annotations

import os
import signal
import socket
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node

from ..model.errors import PlannerError
from ..nodes.clients.remote import RemoteFleet, command_node
from ..nodes.clients.roster import KnownDock, expectations
from ..nodes.common.runtime import WIND_DOWN, steady_timer
from ..nodes.common.security import PILOT
from ..nodes.messages.standard import DIAGNOSTICS, diagnostic, dock_namespaces, header
from ..operations.records.journal import Journal, Order
from .console_process import ConsoleKeeper
from .graph import Campaign, Process
from .processes import Supervisor

_STOPPING = (
    "stopping: any drone that is out is recalled, and its pilot stays until it has landed. "
    "Interrupt again to stop at once, and leave it to the mission that it holds"
)


def withdraw_starts(campaign: Campaign, docks: Sequence[str]) -> None:
    """A start from an earlier run launches nothing. A flight that is under way is taken up."""
    for dock in docks:
        with closing(Journal(campaign.run_dir, campaign.site, dock, time.time())) as journal:
            journal.claim()
            journal.dedicate(simulated=False)
            if journal.order is Order.START:
                journal.set_order(Order.PAUSE, time.time(), "pause", "fly, on starting")


def keep_flying(
    campaign: Campaign,
    docks: Sequence[str],
    supervisor: Supervisor,
    console: ConsoleKeeper,
    show: Callable[[Sequence[KnownDock]], None],
    warn: Callable[[str], None],
) -> bool:
    """Run until a signal or bad input. Returns whether the pilots had the time to wind down."""
    namespaces = dock_namespaces(campaign.site, "", docks)
    pilots = [p.label for p in supervisor.graph if _is_pilot(p)]
    failure: PlannerError | None = None
    with ExitStack() as stack:
        interrupts = stack.enter_context(_counting_signals())
        fleet = watch(stack.enter_context(command_node(f"fly_{os.getpid()}", PILOT)), namespaces)
        stack.callback(supervisor.stop)
        stack.callback(console.stop)
        stopping = False
        while not supervisor.ended.issuperset(pilots) and len(interrupts) < 2:
            console.supervise()
            try:
                supervisor.supervise(may_end=pilots if stopping else ())
            except PlannerError as error:
                warn(str(error))
                failure = failure or error
            if not stopping and (interrupts or failure):
                stopping = True
                warn(_STOPPING)
            if stopping:
                supervisor.send(pilots, WIND_DOWN)
            fleet.spin(0.2)
            show([dock for dock in fleet.roster.docks if dock.namespace in namespaces.values()])
    if failure is not None:
        raise failure
    return supervisor.ended.issuperset(pilots)


def _is_pilot(process: Process) -> bool:
    return process.executable in ("pilot", "pilots")


def watch(node: Node, namespaces: Mapping[str, str]) -> RemoteFleet:
    """The node also says which pilots should be here, so that one that is down can be named."""
    publisher = node.create_publisher(DiagnosticArray, DIAGNOSTICS, 10)
    name, keys = f"fly on {socket.gethostname()}", expectations(namespaces)
    status = [diagnostic(DiagnosticStatus.OK, name, "running", keys)]

    def announce() -> None:
        publisher.publish(DiagnosticArray(header=header(time.time()), status=status))

    steady_timer(node, 1.0, announce)
    return RemoteFleet(node, "/")


@contextmanager
def _counting_signals() -> Iterator[list[float]]:
    """The times of the interrupts. Those in one second are one: a wrapper may pass a copy on."""
    caught: list[float] = []

    def count(number: int, _: object) -> None:
        if not caught or (number != signal.SIGHUP and time.monotonic() - caught[-1] > 1):
            caught.append(time.monotonic())

    handlers = {signal.SIGINT: count, signal.SIGTERM: count}
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # As nohup leaves it.
        handlers[signal.SIGHUP] = count
    before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    # Children inherit this, so that one which is still loading is not killed by the request.
    before[WIND_DOWN] = signal.signal(WIND_DOWN, signal.SIG_IGN)
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
