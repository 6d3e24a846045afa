"""What nodes do only in a simulation: tell the clock how far they are, and take on its faults."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node
from std_msgs.msg import Header

from ...sim.faults import ComputerFaults, MastFaults
from ..messages.standard import LATCHED, diagnostic, header, values_of

PROGRESS, FAULTS = "/sim/progress", "/sim/faults"
MAST = ""
"""The mast's name among the faults. No dock has an empty id."""

Faults = Mapping[str, MastFaults | ComputerFaults]


def simulated(node: Node) -> bool:
    return bool(node.get_parameter("use_sim_time").value)


class ProgressReporter:
    """The simulated clock waits for the node that is farthest behind."""

    def __init__(self, node: Node, publish: bool) -> None:
        self._name = f"{node.get_namespace()}/{node.get_name()}"
        self._publisher = node.create_publisher(Header, PROGRESS, 1) if publish else None

    def report(self, done_s: float) -> None:
        if self._publisher is not None:
            self._publisher.publish(header(done_s, self._name))


def faults_message(faults: Faults) -> DiagnosticArray:
    numbers = {name: {k: float(v) for k, v in asdict(of).items()} for name, of in faults.items()}
    statuses = [diagnostic(DiagnosticStatus.OK, name, "", v) for name, v in numbers.items()]
    return DiagnosticArray(status=statuses)


def follow_faults(node: Node, faults: Callable[[str], MastFaults | ComputerFaults | None]) -> None:
    """Keep the objects that `faults` gives by name as the simulator's scenario has them."""

    def hear(message: DiagnosticArray) -> None:
        for status in message.status:
            if (target := faults(status.name)) is not None:
                for key, value in values_of(status).items():
                    setattr(target, key, type(getattr(target, key))(float(value)))

    node.create_subscription(DiagnosticArray, FAULTS, hear, LATCHED)
