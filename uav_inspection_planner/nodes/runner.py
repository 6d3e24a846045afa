"""Flies a simulated campaign from start to end: the nodes, the start order, and when to stop."""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from ..model.errors import InfeasibleError
from ..operations.journal import dock_names
from ..operations.pilot import State
from ..operations.reasons import Reason
from .console import ConsoleNode
from .graph import Campaign, Simulation, simulation
from .isolation import PrivateDomain
from .pilot_report import PilotReport
from .processes import Processes

Show = Callable[[float, Mapping[str, PilotReport]], None]

_START_UP_S = 180.0
_PATIENCE_S = 1800.0
"""Simulated seconds that a pilot may wait for one thing, weather aside, before we give up."""

_HOPELESS_IF_STEADY = {Reason.WIND_MEAN, Reason.WIND_GUST, Reason.OUT_OF_REACH, Reason.BATTERY_LOW}


def fly(campaign: Campaign, plan: Simulation, domain: PrivateDomain, show: Show) -> dict[str, str]:
    """Run until nothing more can be done, or Ctrl-C. Returns why each unfinished dock stopped."""
    assert plan.wind is not None and plan.start_s is not None
    graph = simulation(campaign, replace(plan, paced_by_console=True))
    ending = _Ending(plan.wind.weather(plan.start_s).end_s, steady=plan.wind.record is None)
    environment, log_dir = domain.environment(), campaign.run_dir / "logs"
    names = dock_names(campaign.site)
    with ExitStack() as stack:
        interrupted = stack.enter_context(_catching_signals())
        console, spin = stack.enter_context(
            _console({d: names[d] for d in plan.docks}, environment)
        )
        processes = Processes(graph, log_dir, environment)
        stack.callback(processes.stop)
        processes.start()
        order = _StartOrder(console, len(plan.docks))
        started = False
        while not interrupted:
            # However slowly the nodes come up, the first launch meets the start of the record.
            console.hold_clock(not started)
            spin()
            if not interrupted:
                processes.supervise()
            show(console.time_s, console.reports)
            started = started or order.obeyed()
            if started and (reasons := ending.reasons(console)) is not None:
                return reasons
    return dict.fromkeys(plan.docks, "interrupted; the same command carries on from here")


class _StartOrder:
    """Calls fleet/start once every pilot is up, as an operator would."""

    def __init__(self, console: ConsoleNode, pilots: int) -> None:
        self._console, self._pilots = console, pilots
        self._asked: Any = None
        self._again = 0.0
        self._deadline = time.monotonic() + _START_UP_S + 10 * pilots

    def obeyed(self) -> bool:
        sent = self._asked is not None and self._asked.done() and self._asked.result().success
        if sent and all(r.state != State.STANDBY for r in self._console.reports.values()):
            return True
        if time.monotonic() > self._deadline:
            heard = len(self._console.reports)
            raise InfeasibleError(f"only {heard} of {self._pilots} pilots came up: see the logs")
        if len(self._console.reports) == self._pilots and time.monotonic() > self._again:
            self._asked = self._console.call("fleet/start")
            self._again = time.monotonic() + (3 if self._asked else 0)
        return False


class _Ending:
    def __init__(self, wind_ends_s: float, steady: bool) -> None:
        self._wind_ends_s, self._steady = wind_ends_s, steady
        self._since: dict[str, tuple[str, float]] = {}

    def reasons(self, console: ConsoleNode) -> dict[str, str] | None:
        """None while any pilot can still get on."""
        reports, now = console.reports, console.time_s
        if not all([self._over(dock, report, now) for dock, report in reports.items()]):  # noqa: C419
            return None
        ended = "; the wind record has ended" if now > self._wind_ends_s else ""
        return {d: r.message + ended for d, r in reports.items() if r.state != State.DONE}

    def _over(self, dock: str, report: PilotReport, now: float) -> bool:
        if self._since.get(dock, (None,))[0] != report.reason:
            self._since[dock] = report.reason, now
        if not report.airborne and (now > self._wind_ends_s or all(report.work.values())):
            return True
        if report.state == State.FAULT:
            return True
        if not report.reason or report.state == State.STANDBY:  # Paused by an operator who watches.
            return False
        if report.reason in _HOPELESS_IF_STEADY or report.reason.startswith("wind_"):
            return self._steady and report.reason in _HOPELESS_IF_STEADY and not report.airborne
        return now - self._since[dock][1] > _PATIENCE_S


@contextmanager
def _catching_signals() -> Iterator[list[int]]:
    caught: list[int] = []
    numbers = signal.SIGINT, signal.SIGTERM
    before = [signal.signal(number, lambda n, _: caught.append(n)) for number in numbers]
    try:
        yield caught
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


@contextmanager
def _console(
    namespaces: Mapping[str, str], environment: Mapping[str, str]
) -> Iterator[tuple[ConsoleNode, Callable[[], None]]]:
    """The node, and a function that spins it for a moment. DDS reads only the environment."""
    for key in set(os.environ) - set(environment):
        del os.environ[key]
    os.environ.update(environment)
    arguments = ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    console, executor = ConsoleNode(namespaces), SingleThreadedExecutor()
    executor.add_node(console)

    def spin() -> None:
        until = time.monotonic() + 0.2
        while (left := until - time.monotonic()) > 0:
            executor.spin_once(left)

    try:
        yield console, spin
    finally:
        console.destroy_node()
        rclpy.try_shutdown()
