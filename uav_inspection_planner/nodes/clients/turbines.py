"""The pilots' end of the turbine interface."""

from __future__ import annotations

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node

from ...model.pose import RotorPose
from ...operations.clocks import Clock
from ...operations.ports.turbine import TurbineFeed
from ..messages.standard import BEST_EFFORT, diagnostic, values_of

STATUS, REQUESTS = "turbines/status", "turbines/requests"


class TurbineClient:
    """A `TurbinePort` on the two topics under the fleet's namespace, `base`."""

    def __init__(self, node: Node, base: str, clock: Clock) -> None:
        self.feed, self._clock = TurbineFeed(), clock
        self.wanted: set[str] = set()
        """The turbines whose status is kept."""
        self.requests = node.create_publisher(DiagnosticStatus, f"{base}/{REQUESTS}", 200)
        node.create_subscription(DiagnosticArray, f"{base}/{STATUS}", self._hear, BEST_EFFORT)

    def park(self, turbine: str, pose: RotorPose) -> None:
        angles = {"yaw_deg": pose.yaw_deg, "azimuth_deg": pose.azimuth_deg}
        self.requests.publish(diagnostic(DiagnosticStatus.OK, "park", "", angles, turbine))

    def release(self, turbine: str) -> None:
        self.requests.publish(diagnostic(DiagnosticStatus.OK, "release", "", {}, turbine))

    def _hear(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.hardware_id in self.wanted and status.level != DiagnosticStatus.STALE:
                values = values_of(status)
                if status.level == DiagnosticStatus.ERROR and not values.get("fault"):
                    values["fault"] = status.message or "the turbine reports an error"
                self.feed.hear_values(self._clock(), status.hardware_id, values)
