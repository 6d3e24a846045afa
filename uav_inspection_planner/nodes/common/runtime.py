"""What every node's process does alike: start, read parameters, spin and stop."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock as RosClock
from rclpy.clock import ClockType
from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import get_rmw_implementation_identifier

from ...formats.site_file import read_site
from ...model.errors import InputError, PlannerError
from ...model.site import Site
from ...operations.clocks import Clocks
from ..piloting.wind_down import WindDown
from .log_queue import queued_logging
from .parameter_kinds import Kind, convert, declaration
from .parameter_kinds import each as each
from .parameter_kinds import positive as positive
from .parameter_kinds import turbine_id as turbine_id
from .security import check_security

REQUIRED: Any = object()
WIND_DOWN = signal.SIGUSR1
"""Asks a pilots' process to bring its drones home, and to end once they are on their docks."""


def setting(node: Node, name: str, kind: Kind, default: Any, about: str) -> Any:
    """Read a parameter once, and declare it read-only with its type and range.

    It is converted first, so that 8 serves for 8.0. Empty text or NaN means that it is not set.
    """
    given = node.declare_parameter(name, None, ParameterDescriptor(dynamic_typing=True)).value
    node.undeclare_parameter(name)
    if given is None or given == "" or (default is None and given != given):
        if default is REQUIRED:
            raise InputError(f"node {node.get_name()} needs the parameter '{name}': {about}")
        value = default
    else:
        try:
            value = convert(kind, given)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"parameter '{name}' cannot be {given!r}: {error}") from None
    node.declare_parameter(name, *declaration(kind, value, about), ignore_override=True)
    return value


def require_security(node: Node) -> None:
    """Declare `require_security`, and if it is set refuse to run without DDS Security."""
    about = "refuse to start unless DDS Security is enforced"
    if not node.has_parameter("require_security") and setting(
        node, "require_security", bool, False, about
    ):
        check_this_process()


def check_this_process() -> None:
    check_security(os.environ, get_rmw_implementation_identifier())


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

    living: ClassVar[list[OwningNode]] = []
    """Those of this process."""

    def __init__(self, name: str, **options: Any) -> None:
        self.owned = ExitStack()
        super().__init__(name, **options)
        require_security(self)
        self.living.append(self)
        self.owned.callback(self.living.remove, self)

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


@contextmanager
def explaining_ros_errors() -> Iterator[None]:
    """Bad arguments or security settings fail again at every start, so they are bad input."""
    try:
        yield
    except (rclpy_implementation.RCLError, rclpy_implementation.UnknownROSArgsError) as error:
        cause = " ".join(str(error).split())
        if os.environ.get("ROS_SECURITY_ENABLE") == "true":
            raise InputError(
                "ROS could not start with DDS Security. Check the keystore and the enclave, and "
                f"that this ROS build has security, which the pip wheels lack: {cause}"
            ) from None
        if (
            "pars" in cause
            or "ROS_DOMAIN_ID" in cause
            or isinstance(error, rclpy_implementation.UnknownROSArgsError)
        ):
            raise InputError(f"ROS cannot read its arguments or settings: {cause}") from None
        raise


def run_node(make: Callable[[], Node]) -> None:
    """Spin a node until SIGINT or SIGTERM. An error is a line on stderr and an exit status."""
    caught: set[int] = set()
    for number in (signal.SIGINT, signal.SIGTERM, WIND_DOWN):
        signal.signal(number, lambda n, _: caught.add(n))
    # A thread that dies would leave a node that looks alive and does nothing.
    threading.excepthook = _die
    node, logs, wind_down = None, queued_logging(), WindDown()
    try:
        with explaining_ros_errors():
            rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
            node = make()
        require_security(node)
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        while caught <= {WIND_DOWN}:
            executor.spin_once(0.2)
            if caught == {WIND_DOWN} and wind_down.finished(
                [living.pilot for living in OwningNode.living if hasattr(living, "pilot")]
            ):
                break
    except PlannerError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    finally:
        signal.signal(WIND_DOWN, signal.SIG_IGN)  # Python's exit would restore the fatal default.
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
