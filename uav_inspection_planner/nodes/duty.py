"""What the pilots of one process share: the site, the clock, the wind and the beat."""

from __future__ import annotations

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rclpy.node import Node

from ..model.wind import STANDARD_HEIGHT_M, shear_factor
from ..operations.wind_gate import WindGate
from .messages import BEST_EFFORT, seconds_of
from .pace import PaceReporter
from .runtime import REQUIRED, clock_of, positive, setting, site_setting
from .wind_settings import wind_type_setting

_BEAT_S = 1.0


class Duty:
    """Declares the shared parameters on `node`, whose executor must never be blocked.

    Requests to a drone block, so each pilot ticks on a thread of its own.
    """

    def __init__(self, node: Node, fleet_namespace: str) -> None:
        self.site = site = site_setting(node)
        self.run_dir = setting(node, "run_dir", Path, REQUIRED, "the folder for journals and logs")
        self.set_parameters = setting(
            node, "set_parameters", bool, False, "let the pilot set unsafe PX4 parameters right"
        )
        self.simulation_only = setting(
            node, "simulation_only", bool, False, "refuse any autopilot that is not a simulator"
        )
        self.link_timeout_s = setting(
            node, "link_timeout_s", positive, 0.5, "how long to wait for each MAVLink answer"
        )
        height = setting(node, "mast_height_m", positive, STANDARD_HEIGHT_M, "above the sea")
        warm_up_s = setting(node, "warm_up_s", float, None, "replaces the site's gate.warm_up_s")
        topic = f"{fleet_namespace.rstrip('/')}/met_mast/wind"
        topic = setting(node, "wind_topic", str, topic, "where the met mast publishes")

        config, self.clock = site.config, clock_of(node)
        if warm_up_s is not None:
            config = config.override({"gate": {"warm_up_s": warm_up_s}}, "parameter 'warm_up_s'")
        hub = site.farm.wind_height_m or height
        self.gate = WindGate(config, shear_factor(height, hub, config.wind.shear_exponent))
        node.create_subscription(wind_type_setting(node), topic, self._hear, BEST_EFFORT)

        node.get_logger().info(f"hearing {topic}, measured at {height:g} m, for hubs at {hub:g} m")

        self._pace = PaceReporter(node)
        self._workers: list[tuple[threading.Thread, threading.Event]] = []
        self._done_s: list[float] = []
        self._stopping = False
        node.create_timer(_BEAT_S, self._beat)

    def every_beat(self, work: Callable[[], None]) -> None:
        wake = threading.Event()
        thread = threading.Thread(
            target=self._work, args=(work, wake, len(self._workers)), daemon=True
        )
        self._done_s.append(0.0)
        self._workers.append((thread, wake))
        thread.start()

    def stop(self) -> None:
        if self._stopping:
            return
        self._stopping = True
        for _, wake in self._workers:
            wake.set()
        for thread, _ in self._workers:
            thread.join(3 / len(self._workers))

    def _hear(self, message: Any) -> None:
        if now := self.clock():
            air = message.vector if hasattr(message, "vector") else message.twist.twist.linear
            self.gate.hear(now, air.x, air.y, seconds_of(message.header.stamp) or None)

    def _beat(self) -> None:
        for _, wake in self._workers:
            wake.set()
        self._report()

    def _work(self, work: Callable[[], None], wake: threading.Event, number: int) -> None:
        while wake.wait() and not self._stopping:
            wake.clear()
            if now := self.clock():
                work()
                slowest = min(self._done_s)
                self._done_s[number] = now
                if min(self._done_s) > slowest and not self._stopping:
                    self._report()

    def _report(self) -> None:
        if slowest := min(self._done_s, default=0.0):
            self._pace.report(slowest)
