"""A pilot's topics and log lines."""

from __future__ import annotations

import logging
import math
import threading
import time

from diagnostic_msgs.msg import DiagnosticArray, KeyValue
from nav_msgs.msg import Path
from rclpy.node import Node
from sensor_msgs.msg import BatteryState, NavSatFix

from ...link.image_fetcher import ImageFetcher
from ...model.sortie import Sortie
from ...operations.equipment import Equipment
from ...operations.pilot import PilotStatus
from ..messages import standard as messages
from ..messages.pilot_report import write_report

_EVERY_WALL_S = 0.9
_LOG_LEVELS = (logging.INFO, logging.WARNING, logging.ERROR)


class PilotPublisher:
    """Publishes at once on a change, and else about once a second. Any thread may call."""

    def __init__(self, node: Node, equipment: Equipment, fetcher: ImageFetcher | None) -> None:
        self._fetcher = fetcher
        self._equipment, self._namespace = equipment, node.get_namespace()
        self._log = logging.getLogger(f"ros.{node.get_logger().name}")
        self._diagnostics = node.create_publisher(DiagnosticArray, messages.DIAGNOSTICS, 10)
        self._route = node.create_publisher(Path, "route", messages.LATCHED)
        self._position = node.create_publisher(NavSatFix, "position", 10)
        self._battery = node.create_publisher(BatteryState, "battery", 10)
        self._lock = threading.Lock()
        self._news: object = None
        self._headline: object = None
        self._shown: Sortie | None = None
        self._due = 0.0

    def publish(self, status: PilotStatus) -> None:
        reasons = tuple(condition.reason for condition in status.conditions)
        headline = status.phase, status.level, reasons[:1]
        news = status.state, status.level, reasons, status.orders_taken, status.photos > 0
        with self._lock:
            if (*news, status.inspecting) == self._news and time.monotonic() < self._due:
                return
            self._news, self._due = (*news, status.inspecting), time.monotonic() + _EVERY_WALL_S
            now, drone = self._equipment.clocks.wall(), status.readings.last_heard
            report = write_report(self._namespace, self._equipment, status)
            report.values = [*report.values, *self._images()]
            self._diagnostics.publish(DiagnosticArray(header=messages.header(now), status=[report]))
            if headline != self._headline:
                self._headline = headline
                self._log.log(_LOG_LEVELS[status.level], "%s", report.message)
            if status.sortie is not self._shown:
                self._shown = status.sortie
                self._route.publish(messages.route_message(now, status.sortie))
            if drone is not None:
                offset_s = now - status.readings.now
                if self._battery.get_subscription_count():
                    self._battery.publish(messages.battery_message(drone, offset_s))
                if math.isfinite(drone.position_s) and self._position.get_subscription_count():
                    self._position.publish(messages.position_message(drone, offset_s))

    def _images(self) -> list[KeyValue]:
        if (fetcher := self._fetcher) is None:
            return []
        return [
            KeyValue(key="images_waiting", value=str(fetcher.waiting)),
            KeyValue(key="images_failed", value=str(fetcher.failed)),
            KeyValue(key="images_problem", value=fetcher.problem if fetcher.failed else ""),
        ]
