"""Connects a scenario to the other nodes, and tells `sim` where each flight truly came down."""

from __future__ import annotations

import copy
import time
from collections import deque
from collections.abc import Mapping, Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node

from ...model.scenario import ORDERS, Event
from ...model.site import Site
from ...operations.clocks import Clock
from ...sim.scenario import DockScene, ScenarioPlayer
from ...sim.turbines import SimulatedTurbine
from ..clients.orders import OrderSender
from ..clients.pilot_reports import PilotReports
from ..messages.pilot_report import PilotReport
from ..messages.sim_truth import TRUTH, SimulationTruth
from ..messages.standard import LATCHED, dock_namespaces
from .clock import FAULTS, MAST, Faults, faults_message

_TRUTH_EVERY_WALL_S = 0.2
_DELIVERY_WALL_S = 0.2
"""How long the clock keeps to real time, for a fault to reach another process."""


class ScenarioDirector:
    """`advance` runs on the simulator's thread. Reports reach it through a queue."""

    def __init__(
        self,
        node: Node,
        site: Site,
        events: Sequence[Event],
        scenes: Mapping[str, DockScene],
        turbines: Mapping[str, SimulatedTurbine],
        clock: Clock,
    ) -> None:
        self._scenes, self._clock = scenes, clock
        namespaces = dock_namespaces(site, node.get_namespace(), list(scenes))
        self._inbox: deque[tuple[str, PilotReport]] = deque()
        self._reports = PilotReports(node, namespaces, lambda *news: self._inbox.append(news))
        self._sender = OrderSender(node, namespaces if any(e.do in ORDERS for e in events) else {})
        self.player = ScenarioPlayer(events, site, scenes, turbines, self._give)
        self._faults_out = node.create_publisher(DiagnosticArray, FAULTS, LATCHED)
        self._truth_out = node.create_publisher(DiagnosticStatus, TRUTH, LATCHED)
        self._faults: Faults = {MAST: self.player.mast} | {d: s.computer for d, s in scenes.items()}
        self._told_faults: Faults = copy.deepcopy(self._faults)
        self._played = 0
        self._flights: dict[str, int] = {}
        self._flying: set[str] = set()
        self._landings: dict[tuple[str, int], str] = {}
        self._told: object = None
        self._truth_due = self._hurry_after = 0.0

    def advance(self) -> bool:
        """Play what is due. Returns whether the clock must wait for another node to take it in."""
        now, wall = self._clock(), time.monotonic()
        while self._inbox:
            self._hear(*self._inbox.popleft(), now)
        self.player.advance(now)
        self._sender.pump({})
        if self._faults != self._told_faults or len(self.player.played) > self._played:
            self._told_faults, self._played = copy.deepcopy(self._faults), len(self.player.played)
            self._faults_out.publish(faults_message(self._faults))
            self._hurry_after = wall + _DELIVERY_WALL_S
        for dock, scene in self._scenes.items():
            if (where := scene.drone.landed) is None:
                self._flying.add(dock)
            elif dock in self._flying and dock in self._flights:
                self._flying.remove(dock)
                self._landings[dock, self._flights[dock]] = where
        busy = bool(self._sender.pending) or wall < self._hurry_after
        next_s = now if busy else self.player.next_s
        if (news := (next_s, len(self._landings))) != self._told or wall >= self._truth_due:
            self._told, self._truth_due = news, wall + _TRUTH_EVERY_WALL_S
            self._truth_out.publish(SimulationTruth(now, next_s, self._landings).write())
        return busy

    def pilots_wait_until_s(self) -> float | None:
        """The earliest time that a started pilot asks to wait for; None if no pilot is waiting."""
        waiting = [report for report in list(self._reports.values()) if report.state == "waiting"]
        return min((float(r.text("waits_until_s") or 0) for r in waiting), default=None)

    def _hear(self, dock: str, report: PilotReport, now: float) -> None:
        if report.text("flight"):
            self._flights[dock] = int(report.text("flight"))
        self._scenes[dock].inspecting = report.text("inspecting")
        started = report.text("order") == "start"
        self.player.hear(dock, now, started, report.text("step"), int(report.text("photos") or 0))

    def _give(self, dock: str, order: str) -> None:
        self._sender.give(order, [dock])
