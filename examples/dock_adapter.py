"""A dock adapter to copy: replace `Hardware` with calls to your own controller.

python3 dock_adapter.py --ros-args -r __ns:=/dock_1_b10
uav-inspect test-dock /dock_1_b10
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from std_msgs.msg import Bool
from std_srvs.srv import Trigger


class Hardware:
    """Pretends that each movement takes a second. No method may block."""

    def __init__(self) -> None:
        self.drone_present, self.emergency_stop, self.fault = True, False, ""
        self._cover, self._cover_arrives = "closed", 0.0
        self._battery_ready_at = math.inf

    def sense_pad(self, drone_present: bool) -> None:
        self.drone_present = drone_present
        if not drone_present:  # The battery is not ready again until it has been changed.
            self._battery_ready_at = math.inf

    def cover(self) -> str:
        return self._cover if time.monotonic() >= self._cover_arrives else "moving"

    def battery_ready(self) -> bool:
        return time.monotonic() >= self._battery_ready_at

    def move_cover(self, position: str) -> None:
        if position != self._cover:  # A repeated command changes nothing.
            self._cover, self._cover_arrives = position, time.monotonic() + 1

    def swap_battery(self) -> None:
        """A repeat changes nothing, but a battery that has run down since is changed again."""
        needs_change = self._battery_ready_at == math.inf or self._battery_has_run_down()
        if self.drone_present and needs_change:
            self._battery_ready_at = time.monotonic() + 1

    def _battery_has_run_down(self) -> bool:
        return time.monotonic() - self._battery_ready_at > 3600  # A real dock measures this.


class DockAdapter(Node):
    def __init__(self, hardware: Hardware, **options: Any) -> None:
        super().__init__("dock", **options)
        self._hardware = hardware
        self._status = self.create_publisher(DiagnosticStatus, "dock/status", 10)
        self.create_timer(0.5, self._publish)
        self._serve("dock/open", lambda: hardware.move_cover("open"))
        self._serve("dock/close", lambda: hardware.move_cover("closed"))
        self._serve("dock/swap_battery", hardware.swap_battery)
        # Only for `sim --real-dock`, whose drone no sensor can feel. Remove it for real flights.
        self.create_subscription(
            Bool, "dock/simulated_pad", lambda pad: hardware.sense_pad(pad.data), 10
        )

    def _serve(self, name: str, begin: Callable[[], None]) -> None:
        def answer(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            hardware = self._hardware
            response.message = "emergency stop" if hardware.emergency_stop else hardware.fault
            response.success = not response.message
            if response.success:
                begin()  # Only begin: the pilot learns of the end from the status.
            return response

        self.create_service(Trigger, name, answer)

    def _publish(self) -> None:
        hardware = self._hardware
        values = {
            "cover": hardware.cover(),
            "drone_present": hardware.drone_present,
            "battery_ready": hardware.battery_ready(),
            "emergency_stop": hardware.emergency_stop,
            "fault": hardware.fault,
        }
        pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
        stopped = hardware.fault or hardware.emergency_stop
        level = DiagnosticStatus.ERROR if stopped else DiagnosticStatus.OK
        self._status.publish(DiagnosticStatus(level=level, name="dock", values=pairs))


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(DockAdapter(Hardware()))
    rclpy.try_shutdown()
