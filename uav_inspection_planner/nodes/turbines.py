"""Simulated turbines on ROS: a whole farm's in the simulator, or a node by itself."""

from __future__ import annotations

import math
from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node

from ..model.pose import RotorPose
from ..operations.ports.turbine import TurbineStatus
from ..sim.turbines import SimulatedTurbine
from .clients.turbines import REQUESTS, STATUS
from .common.runtime import REQUIRED, clocks_of, each, every_second, positive, setting
from .messages.standard import diagnostic, values_of


class TurbineServer:
    """A turbine's status goes out on a change, and every `period_s`."""

    def __init__(
        self, node: Node, turbines: Mapping[str, SimulatedTurbine], period_s: float
    ) -> None:
        self._turbines, self._period_s = turbines, period_s
        self._publisher = node.create_publisher(DiagnosticArray, STATUS, 20)
        self._last: dict[str, tuple[TurbineStatus, DiagnosticStatus]] = {}
        self._due = -math.inf
        node.create_subscription(DiagnosticStatus, REQUESTS, self._serve, 200)

    def publish(self, now: float, again: bool = False) -> None:
        if everything := again or now >= self._due:
            self._due = now + self._period_s
        news = []
        for name, turbine in self._turbines.items():
            if (status := turbine.status()) is None:
                continue
            if changed := name not in self._last or self._last[name][0] != status:
                message = diagnostic(DiagnosticStatus.OK, "turbine", "", status.to_values(), name)
                self._last[name] = status, message
            if changed or everything:
                news.append(self._last[name][1])
        if news:
            self._publisher.publish(DiagnosticArray(status=news))

    def _serve(self, request: DiagnosticStatus) -> None:
        turbine, values = self._turbines.get(request.hardware_id), values_of(request)
        if turbine is not None and request.name == "park":
            turbine.park(RotorPose(float(values["yaw_deg"]), float(values["azimuth_deg"])))
        elif turbine is not None and request.name == "release":
            turbine.release()


class TurbinesNode(Node):
    """Turbines with no drones, to try clients and `test-turbine` against."""

    def __init__(self) -> None:
        super().__init__("turbines")
        names = setting(self, "turbines", each(str), REQUIRED, "the turbines' ids")
        park_s = setting(self, "park_s", positive, 2.0, "seconds to park")
        clock = clocks_of(self).steady
        server = TurbineServer(self, {n: SimulatedTurbine(clock, n, 0, park_s) for n in names}, 0)
        every_second(self, lambda: server.publish(clock()))
