"""What the pilots of one process share: the site, the clocks, the wind and the turbines."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Protocol, cast

from diagnostic_msgs.msg import DiagnosticStatus

from ...link.forecast_source import ForecastSource, ForecastStatus
from ...model.wind import STANDARD_HEIGHT_M, shear_factor
from ...operations.clocks import Clocks
from ...operations.fleet.peers import Announcement, Peers
from ...operations.pilot import Pilot
from ...operations.safety.wind_gate import WindGate
from ...sim.faults import ComputerFaults
from ..clients.turbines import TurbineClient
from ..clients.wind import subscribe_to_wind
from ..common.parameter_kinds import not_negative
from ..common.runtime import (
    REQUIRED,
    OwningNode,
    clocks_of,
    every_second,
    positive,
    setting,
    site_setting,
)
from ..messages.standard import BEST_EFFORT, diagnostic
from ..simulating.clock import ProgressReporter, follow_faults, simulated
from .notice_exchange import NoticeExchange
from .order_service import serve_orders


class Hosted(Protocol):
    """A pilot's node."""

    dock_id: str
    pilot: Pilot | None
    done_s: float
    """The steady time of its last finished tick; 0 until it has heard its dock and its drone."""

    def beat(self) -> None: ...


class PilotHost:
    """Declares the shared parameters on `node`, whose executor must never be blocked."""

    def __init__(self, node: OwningNode, fleet_namespace: str) -> None:
        site, base = site_setting(node), fleet_namespace.rstrip("/")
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
        topic = setting(node, "wind_topic", str, f"{base}/met_mast/wind", "where the wind is")
        forecast = setting(node, "forecast", str, None, "a forecast's file or URL")
        config = site.config
        replaceable = ("gate", "warm_up_s", not_negative), ("pilot", "required_fix", str)
        for section, key, kind in replaceable:
            if (value := setting(node, key, kind, None, f"replaces {section}.{key}")) is not None:
                config = config.override({section: {key: value}}, f"parameter '{key}'")
        self.site = site = replace(site, config=config)

        self.clocks, self._simulated = clocks_of(node), simulated(node)
        hub = site.farm.wind_height_m or height
        self.gate = WindGate(site.limits, shear_factor(height, hub, config.wind.shear_exponent))
        self.turbines = TurbineClient(node, base, self.clocks.steady)
        self.forecast: Callable[[], ForecastStatus | None] = lambda: None
        if forecast is not None:
            source = ForecastSource(
                forecast, config.weather, self.clocks.wall, recorded=self._simulated
            )
            node.owned.callback(source.start(wait_s=5.0 * self._simulated).close)
            self.forecast = source.status
        self._faults: defaultdict[str, ComputerFaults] = defaultdict(ComputerFaults)
        if self._simulated and self.simulation_only:
            follow_faults(node, self._faults.get)
        subscribe_to_wind(node, topic, self.gate, self.clocks)
        node.get_logger().info(
            f"wind from {topic}, measured at {height:g} m, for hubs at {hub:g} m"
        )

        self.peers, self._announced_s = Peers(), 0.0
        self._announcer = node.create_publisher(DiagnosticStatus, f"{base}/fleet/pilots", 10)
        node.create_subscription(DiagnosticStatus, f"{base}/fleet/pilots", self._hear, BEST_EFFORT)
        self._exchange = NoticeExchange(node, f"{base}/fleet/notices", site, self.peers)
        self._progress, self._reported_s = ProgressReporter(node, self._simulated), 0.0
        self.pilots: list[Hosted] = []
        self._served: set[str] = set()
        every_second(node, self._beat)

    def faults(self, dock_id: str) -> ComputerFaults:
        """What a simulation's scenario does to a dock's computer. On a real one, nothing."""
        return self._faults[dock_id]

    def clocks_for(self, dock_id: str) -> Clocks:
        faults, wall = self.faults(dock_id), self.clocks.wall
        return Clocks(self.clocks.steady, lambda: wall() + faults.clock_step_s)

    def report_progress(self, again: bool = False) -> None:
        slowest = min((pilot.done_s for pilot in self.pilots), default=0.0)
        if slowest and (again or slowest > self._reported_s):
            self._reported_s = slowest
            self._progress.report(slowest)

    def _beat(self) -> None:
        for hosted in self.pilots:
            if hosted.pilot is not None and hosted.dock_id not in self._served:
                self._served.add(hosted.dock_id)
                serve_orders(cast(OwningNode, hosted), hosted.pilot, hosted.beat)
            hosted.beat()
        self.report_progress(again=True)
        if time.monotonic() - self._announced_s > 0.9:
            self._announced_s = time.monotonic()
            docks = dict.fromkeys((pilot.dock_id for pilot in self.pilots), "")
            airspace = self.site.airspace_fingerprint
            self._announcer.publish(
                diagnostic(DiagnosticStatus.OK, self.peers.process, airspace, docks)
            )
        self._exchange.send_if_due()

    def _hear(self, message: DiagnosticStatus) -> None:
        docks = [pair.key for pair in message.values]
        self.peers.hear(Announcement(message.name, docks, message.message))
