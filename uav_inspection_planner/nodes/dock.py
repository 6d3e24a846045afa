"""The simulated dock on ROS: one of many in the simulator, or a node by itself."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from ..operations.ports.dock import DockCommand, DockStatus
from ..sim.dock import SimulatedDock
from .common.runtime import OwningNode, clocks_of, positive, setting, steady_timer
from .messages.standard import BEST_EFFORT, LATCHED, diagnostic, values_of


class DockServer:
    """Serves a dock under `prefix`. Status goes out on a change, and every `period_s`."""

    def __init__(self, node: Node, prefix: str, dock: SimulatedDock, period_s: float) -> None:
        self._dock, self._period_s = dock, period_s
        self._publisher = node.create_publisher(DiagnosticStatus, f"{prefix}/status", 10)
        self._last: tuple[DockStatus, bool] | None = None
        self._due = -math.inf
        for command in DockCommand:
            node.create_service(Trigger, f"{prefix}/{command.value}", partial(self._serve, command))

    def publish(self, now: float, again: bool = False) -> None:
        status = self._dock.status()
        news = status, self._dock.drone.armed  # The pilot waits for a status after arming.
        if not self._dock.silent and (again or news != self._last or now >= self._due):
            self._last, self._due = news, now + self._period_s
            stopped = status.emergency_stop or status.fault
            level = DiagnosticStatus.ERROR if stopped else DiagnosticStatus.OK
            self._publisher.publish(diagnostic(level, "dock", status.fault, status.to_values()))

    def _serve(
        self, command: DockCommand, _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        refusal = self._dock.command(command)
        response.success, response.message = refusal is None, refusal or "accepted"
        return response


class RealDockBridge:
    """Joins a simulated drone to someone's own dock node, which serves under `prefix`.

    That dock cannot sense the drone, so it is told. Nor can it change the battery, so this does.
    """

    def __init__(self, node: Node, prefix: str, dock: SimulatedDock) -> None:
        self._dock = dock
        self._publisher = node.create_publisher(Bool, f"{prefix}/simulated_pad", LATCHED)
        self._on_pad: bool | None = None
        node.create_subscription(DiagnosticStatus, f"{prefix}/status", self._hear, BEST_EFFORT)

    def publish(self, now: float, again: bool = False) -> None:
        if (on_pad := self._dock.drone.on_deck) != self._on_pad or again:
            self._on_pad = on_pad
            self._publisher.publish(Bool(data=bool(on_pad)))

    def _hear(self, message: DiagnosticStatus) -> None:
        with suppress(ValueError):  # The pilot reports a status that cannot be read.
            self._dock.follow(DockStatus.from_values(values_of(message)))


@dataclass
class _ParkedDrone:
    charge: float = 0.3
    armed: bool = False
    on_deck: bool = True
    under_cover: bool = False

    def power_off(self) -> None:
        """It has no autopilot to reboot."""

    power_on = power_off


class DockNode(OwningNode):
    """A dock with a drone that never leaves, to try clients and `test-dock` against."""

    def __init__(self, **options: Any) -> None:
        super().__init__("dock", **options)
        service_s = setting(self, "service_s", positive, 5.0, "seconds to swap or charge")
        cover_s = setting(self, "cover_s", positive, 2.0, "seconds to move the cover")
        charges = setting(self, "charges", bool, False, "charge the battery instead of swapping")
        clock = clocks_of(self).steady
        dock = SimulatedDock(_ParkedDrone(), clock, service_s, charges, cover_s)
        server = DockServer(self, "dock", dock, 1.0)
        steady_timer(self, 0.1, lambda: server.publish(clock()))
