"""The `simulator` node: the drones, their docks, the turbines, the scenario and /clock."""

from __future__ import annotations

import math
import threading
import time
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from ..formats.forecasts import read_forecast
from ..formats.scenario_file import read_scenario
from ..model.errors import InputError
from ..model.flying_rules import FlyingRules
from ..operations.records.journal import dock_names
from ..sim.camera import SimulatedCamera
from ..sim.camera_server import CameraServer
from ..sim.clock_governor import ClockGovernor
from ..sim.closed_hours import resume_time_s
from ..sim.dock import SimulatedDock
from ..sim.fleets import EmbeddedFleet, Px4Fleet
from ..sim.picture import Scenery
from ..sim.scenario import DockScene
from ..sim.turbines import SimulatedTurbine
from ..sim.wind_source import WindSource
from .common.runtime import REQUIRED, OwningNode, Spinner, each, positive, setting, site_setting
from .common.wind_settings import wind_source_setting
from .dock import DockServer, RealDockBridge
from .messages.standard import seconds_of, stamp
from .simulating.clock import PROGRESS
from .simulating.scenario_director import ScenarioDirector
from .turbines import TurbineServer

_CHARGE_S = 3600.0
_JUMP_CHECK_S = 300.0
_SCATTER_DEG = 2.0


class SimulatorNode(OwningNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("simulator", **options)
        self._site = site = site_setting(self)
        docks = setting(self, "docks", each(str), REQUIRED, "the ids of the docks' turbines")
        real_docks = setting(self, "real_docks", each(str), None, "docks with a node of their own")
        charges = setting(self, "docks_charge", bool, False, "docks charge instead of swapping")
        scenario = setting(self, "scenario", Path, None, "a file of events to play")
        standby = setting(self, "standby", bool, True, "whether nothing else gives a first start")
        forecast = setting(
            self, "forecast", Path, None, "a forecast, whose closed hours are jumped"
        )
        self._forecast = forecast and forecast.is_file() and read_forecast(forecast) or None
        morning_s = FlyingRules.of(site.farm, site.limits).default_start(
            time.time(), self._forecast
        )
        start_s = setting(self, "start_s", positive, morning_s, "the clock's first reading")
        self._until_s = setting(self, "until_s", positive, None, "when the clock stops") or math.inf
        self._wind = (wind_source_setting(self) or WindSource()).weather(start_s, site)
        self.fleet = fleet = self._make_fleet(docks, start_s)
        self.owned.callback(fleet.close)

        service_s = _CHARGE_S if charges else site.config.battery.change_min * 60
        self.docks = {
            dock: SimulatedDock(drone, self._now, service_s, charges)
            for dock, drone in fleet.drones.items()
        }
        self._real_docks = set(real_docks or ())
        self.turbines = {
            name: SimulatedTurbine(self._now, name, _SCATTER_DEG * (name not in docks))
            for name in site.farm.ids
        }
        # Pilots' reports wake the director often, and an executor's work grows with its services.
        equipment, director = self._inner_node("equipment"), self._inner_node("director")
        events = read_scenario(scenario, site, docks) if scenario else ()
        scenes = {dock: DockScene(fleet.drones[dock], self.docks[dock]) for dock in docks}
        self.director = ScenarioDirector(director, site, events, scenes, self.turbines, self._now)
        if standby:
            self.director.player.give_starts(start_s)
        self._servers = self._make_servers(equipment, docks, bool(events))
        for node in (equipment, director):
            self.owned.callback(Spinner(node).stop)

        self._clock_publisher = self.create_publisher(Clock, "/clock", 1)
        self._jump_due = start_s + _JUMP_CHECK_S
        self._stopping = threading.Event()
        thread = threading.Thread(target=self._run, daemon=True)
        thread.start()
        self.owned.callback(thread.join)
        self.owned.callback(self._stopping.set)

    def _inner_node(self, name: str) -> Node:
        node = Node(
            name, namespace=self.get_namespace(), context=self.context, use_global_arguments=False
        )
        self.owned.callback(node.destroy_node)
        return node

    def _now(self) -> float:
        return self.fleet.time_s

    def _make_cameras(self, docks: list[str]) -> dict[str, SimulatedCamera]:
        port = setting(self, "camera_port", int, 0, "the loopback port that serves the images")
        seed = setting(self, "marks_seed", int, 0, "where the blades are marked; -1 for nowhere")
        scenery = Scenery(
            self._site, lambda name: self.turbines[name].true_pose, None if seed < 0 else seed
        )
        server = CameraServer(scenery, port)
        self.owned.callback(server.close)
        return {dock: server.add_camera() for dock in docks}

    def _make_fleet(self, docks: list[str], start_s: float) -> EmbeddedFleet | Px4Fleet:
        ports = setting(self, "ports", each(int), None, "each embedded drone's loopback port")
        instances = setting(self, "px4_instances", each(int), None, "each dock's PX4 instance")
        binary = setting(self, "px4_binary", Path, None, "start this PX4; else attach")
        run_dir = setting(self, "run_dir", Path, Path(), "the folder for PX4's files")
        speed = setting(self, "speed", positive, 1.0, "the most simulated seconds in a second")
        followers = setting(self, "waits_for", int, 1, "how many nodes the clock waits for")
        if len(ports or instances or ()) != len(docks):
            raise InputError("give one of ports or px4_instances, with an entry for each dock")
        by_dock = dict(zip(docks, ports or instances, strict=True))
        self._governor = governor = ClockGovernor(speed, followers)
        self.cameras = cameras = self._make_cameras(docks)
        if not ports:
            return Px4Fleet(self._site, by_dock, cameras, binary, run_dir, speed, start_s)
        self.create_subscription(
            Header,
            PROGRESS,
            lambda done: governor.report(done.frame_id, seconds_of(done.stamp)),
            100,
        )
        return EmbeddedFleet(
            self._site, by_dock, cameras, self._wind, governor, start_s, self._until_s
        )

    def _make_servers(
        self, node: Node, docks: list[str], events: bool
    ) -> list[DockServer | RealDockBridge | TurbineServer]:
        site, names, limits = self._site, dock_names(self._site), self._site.limits.pilot
        served = [name for dock in docks for name in site.dock(dock).turbines]
        if not (events or site.config.scans):  # A ring needs no word from its turbine.
            served = [dock for dock in docks if site.needs_parking(dock)]
        turbines = {name: self.turbines[name] for name in served}
        return [
            TurbineServer(node, turbines, limits.turbine_silent_after_s / 4),
            *(
                DockServer(node, f"{names[name]}/dock", dock, limits.dock_offline_after_s / 4)
                for name, dock in self.docks.items()
                if name not in self._real_docks
            ),
            *(RealDockBridge(node, f"{names[n]}/dock", self.docks[n]) for n in self._real_docks),
        ]

    def _run(self) -> None:
        repeat_s = repeated_at_s = 0.0
        for name in self._real_docks:
            self.docks[name].step_aside()
        while not self._stopping.is_set():
            self.fleet.step()
            if isinstance(self.fleet, EmbeddedFleet) and self.fleet.time_s >= self._jump_due:
                self._jump_closed_hours(self.fleet)
            self._governor.real_time = self.director.advance()
            if again := time.monotonic() >= repeat_s:  # Status also goes out on a slow clock.
                again = self.fleet.time_s - repeated_at_s < 1.0
                repeat_s, repeated_at_s = time.monotonic() + 0.5, self.fleet.time_s
            for server in self._servers:
                server.publish(self.fleet.time_s, again)
            self._clock_publisher.publish(Clock(clock=stamp(self.fleet.time_s)))

    def _jump_closed_hours(self, fleet: EmbeddedFleet) -> None:
        """Nights and storms last long. Jump them, while nothing else goes on."""
        busy = any(drone.armed for drone in fleet.drones.values())
        busy |= any(dock.busy for dock in self.docks.values()) or bool(self._real_docks)
        busy |= any(turbine.held for turbine in self.turbines.values())
        if not busy and (wanted_s := self.director.pilots_wait_until_s()) is not None:
            resume_s = resume_time_s(self._site, self._wind, self._forecast, fleet.time_s, wanted_s)
            fleet.skip_to(min(resume_s, self.director.player.next_s, self._until_s))
        self._jump_due = fleet.time_s + _JUMP_CHECK_S
