"""Flies a simulated campaign from start to end: the nodes, the start order, and when to stop."""

from __future__ import annotations

import math
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from ..model.errors import InfeasibleError, name_some
from ..nodes.messages.pilot_report import PilotReport
from ..nodes.messages.standard import dock_namespaces
from ..nodes.operator import OperatorNode
from .console_process import ConsoleKeeper
from .ending import Ending
from .graph import Campaign, Simulation, simulation
from .isolation import PrivateDomain
from .processes import Processes

Show = Callable[[float, Mapping[str, PilotReport]], None]

_START_UP_S = 180.0


class RunResult(NamedTuple):
    reasons: dict[str, str]
    """Why each unfinished dock stopped."""
    landings: Mapping[tuple[str, int], str]


def fly(campaign: Campaign, plan: Simulation, domain: PrivateDomain, show: Show) -> RunResult:
    """Run until nothing more can be done, or Ctrl-C."""
    graph, ending = simulation(campaign, replace(plan, watched=True)), Ending(campaign.site, plan)
    environment, namespaces = domain.environment(), dock_namespaces(campaign.site, "", plan.docks)
    with ExitStack() as stack:
        interrupted = stack.enter_context(_catching_signals())
        operator, spin = stack.enter_context(_operator(namespaces, environment))
        processes = Processes(graph, campaign.run_dir / "logs", environment)
        stack.callback(processes.stop)
        processes.start()
        console = ConsoleKeeper(plan.console, campaign.run_dir / "logs", environment, _warn)
        stack.callback(console.stop)
        start_up, reasons = _StartUp(operator, plan), None
        while not interrupted and reasons is None:
            spin()
            if not interrupted:
                processes.supervise()
                console.supervise()
            show(operator.truth.time_s, operator.reports)
            if start_up.finished():
                operator.let_clock_run(real_time=ending.waits_for_operator(operator.reports))
                reasons = ending.reasons(operator.reports, operator.truth)
        if reasons is None:
            reasons = dict.fromkeys(
                plan.docks, "interrupted; the same command carries on from here"
            )
        return RunResult(reasons, operator.truth.landings)


def _warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr, flush=True)


class _StartUp:
    """Waits until every pilot has heard the wind, then calls fleet/start as an operator would."""

    def __init__(self, operator: OperatorNode, plan: Simulation) -> None:
        self._operator, self._plan = operator, plan
        self._orders_before: dict[str, str] | None = None
        self._asked: Any = None
        self._again = 0.0
        self._finished = False
        self._deadline = time.monotonic() + _START_UP_S + 10 * len(plan.docks)

    def finished(self) -> bool:
        self._finished = self._finished or self._advance()
        return self._finished

    def _advance(self) -> bool:
        reports, docks = self._operator.reports, self._plan.docks
        late = [
            d for d in docks if d not in reports or math.isnan(reports[d].number("wind_mean_m_s"))
        ]
        if not late and self._orders_before is None:
            self._orders_before = {dock: reports[dock].text("orders_taken") for dock in docks}
        if self._orders_before is not None:
            # Only a report that counts the order is known to have been made after it.
            late = [
                d for d, n in self._orders_before.items() if reports[d].text("orders_taken") == n
            ]
            if self._plan.standby or not late:
                return not math.isnan(self._operator.truth.time_s)
            self._ask()
        if time.monotonic() > self._deadline:
            raise InfeasibleError(f"the pilots of {name_some(late)} did not come up: see the logs")
        return False

    def _ask(self) -> None:
        taken = self._asked is not None and self._asked.done() and self._asked.result().success
        if not taken and time.monotonic() > self._again:
            self._asked = self._operator.call("fleet/start")
            self._again = time.monotonic() + (6 if self._asked else 0)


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
def _operator(
    namespaces: Mapping[str, str], environment: Mapping[str, str]
) -> Iterator[tuple[OperatorNode, Callable[[], None]]]:
    """The node, and a function that spins it for a moment. DDS reads only the environment."""
    for key in set(os.environ) - set(environment):
        del os.environ[key]
    os.environ.update(environment)
    arguments = ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    operator, executor = OperatorNode(namespaces), SingleThreadedExecutor()
    executor.add_node(operator)

    def spin() -> None:
        until = time.monotonic() + 0.2
        while (left := until - time.monotonic()) > 0:
            executor.spin_once(left)

    try:
        yield operator, spin
    finally:
        operator.destroy_node()
        rclpy.try_shutdown()
