"""What every node's process does alike: start, read parameters, spin and stop."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock as RosClock
from rclpy.clock import ClockType
from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ..formats.site_file import read_site
from ..model.errors import InputError, PlannerError
from ..model.site import Site
from ..operations.clocks import Clocks
from .log_queue import queued_logging

REQUIRED: Any = object()


def setting(node: Node, name: str, kind: Callable[[Any], Any], default: Any, about: str) -> Any:
    """Declare a parameter that is read once. It is converted, so that 8 serves for 8.0."""
    descriptor = ParameterDescriptor(description=about, dynamic_typing=True, read_only=True)
    value = node.declare_parameter(name, None if default is REQUIRED else default, descriptor).value
    if value is None or value == "":
        if default is REQUIRED:
            raise InputError(f"node {node.get_name()} needs the parameter '{name}': {about}")
        return default
    try:
        if kind is bool and not isinstance(value, bool):
            raise ValueError("expected true or false")
        return kind(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"parameter '{name}' cannot be {value!r}: {error}") from None


def each(kind: Callable[[Any], Any]) -> Callable[[Any], list[Any]]:
    return lambda values: [kind(v) for v in ([values] if isinstance(values, str) else values)]


def turbine_id(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("ROS read the id as a number; quote it, as in -p \"dock:='010'\"")
    return value


def positive(value: Any) -> float:
    if not 0 < float(value) < float("inf"):
        raise ValueError("expected a number above 0")
    return float(value)


def site_setting(node: Node) -> Site:
    site = read_site(setting(node, "site", Path, REQUIRED, "the SITE.json file"))
    site.require_flyable()
    return site


def clocks_of(node: Node) -> Clocks:
    """Under simulated time, both follow /clock and read 0 until it is heard."""
    if not node.get_parameter("use_sim_time").value:
        return Clocks(time.monotonic, time.time)
    clock = node.get_clock()

    def now() -> float:
        return float(clock.now().nanoseconds) / 1e9

    return Clocks(now, now)


def steady_timer(node: Node, period_s: float, callback: Callable[[], None]) -> Any:
    """A node's own timers follow the wall clock, and stop while that is set back."""
    return node.create_timer(period_s, callback, clock=RosClock(clock_type=ClockType.STEADY_TIME))


def every_second(node: Node, callback: Callable[[], None]) -> None:
    """Under simulated time, each simulated second, and also while that clock stands still."""
    if not node.get_parameter("use_sim_time").value:
        steady_timer(node, 1.0, callback)
        return
    called_s = 0.0

    def call(idle_s: float = 0.0) -> None:
        nonlocal called_s
        if time.monotonic() - called_s >= idle_s:
            called_s = time.monotonic()
            callback()

    node.create_timer(1.0, lambda: call())
    steady_timer(node, 0.25, lambda: call(idle_s=1.1 if clocks_of(node).steady() else 0.0))


class Worker:
    """Calls `work` on a thread of its own whenever `wake` is set, or at least each `every_s`."""

    def __init__(
        self, work: Callable[[], None], wake: threading.Event, every_s: float | None = None
    ) -> None:
        self._wake, self._stopping = wake, False
        self._thread = threading.Thread(target=self._run, args=(work, every_s), daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[], None], every_s: float | None) -> None:
        while True:
            self._wake.wait(every_s)
            self._wake.clear()
            if self._stopping:
                return
            work()

    def stop(self) -> None:
        self._stopping = True
        self._wake.set()
        self._thread.join(2)


class OwningNode(Node):
    """Closes what is put on `owned` when it is destroyed, even if it was only half made."""

    def __init__(self, name: str, **options: Any) -> None:
        self.owned = ExitStack()
        super().__init__(name, **options)

    def destroy_node(self) -> None:
        self.owned.close()
        super().destroy_node()


class Spinner:
    """Spins one node on a thread of its own.

    An rclpy executor's work for each message grows with all that it serves, so many nodes in one
    process run far quicker on an executor each.
    """

    def __init__(self, node: Node) -> None:
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        self._stopping = False
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self) -> None:
        with suppress(ExternalShutdownException):
            while not self._stopping:
                self._executor.spin_once(1.0)

    def stop(self) -> None:
        self._stopping = True
        self._executor.wake()
        self._thread.join(5)


def run_node(make: Callable[[], Node]) -> None:
    """Spin a node until SIGINT or SIGTERM. An error is a line on stderr and an exit status."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    # A thread that dies would leave a node that looks alive and does nothing.
    threading.excepthook = _die
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, logs = None, queued_logging()
    try:
        node = make()
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        while not stopping.is_set():
            executor.spin_once(0.2)
    except PlannerError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    finally:
        if node is not None:
            node.destroy_node()
        logs.stop()
        rclpy.try_shutdown()


def _die(failure: threading.ExceptHookArgs) -> None:
    if isinstance(failure.exc_value, PlannerError):
        print(f"error: {failure.exc_value}", file=sys.stderr, flush=True)
    else:
        threading.__excepthook__(failure)
    os._exit(1)
