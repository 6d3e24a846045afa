"""Under simulated time, nodes say how far they have got, so that the clock can wait for them."""

from __future__ import annotations

from rclpy.node import Node
from std_msgs.msg import Header

from .messages import header

PACE = "/sim/pace"


class PaceReporter:
    def __init__(self, node: Node) -> None:
        self._name = f"{node.get_namespace()}/{node.get_name()}"
        simulated = node.get_parameter("use_sim_time").value
        self._publisher = node.create_publisher(Header, PACE, 1) if simulated else None

    def report(self, done_s: float) -> None:
        if self._publisher is not None:
            self._publisher.publish(header(done_s, self._name))
