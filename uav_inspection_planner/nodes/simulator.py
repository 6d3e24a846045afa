"""The `simulator` node: the drones, their docks and /clock."""

from __future__ import annotations

import threading
import time
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from ..model.errors import InputError
from ..operations.journal import dock_names
from ..sim.dock import SimulatedDock
from ..sim.fleets import EmbeddedFleet, Px4Fleet
from ..sim.pacer import Pacer
from ..sim.scenario import WindSource
from .dock import DockServer
from .messages import seconds_of, stamp
from .pace import PACE
from .runtime import REQUIRED, OwningNode, Spinner, each, positive, setting, site_setting
from .wind_settings import wind_source_setting

_CHARGE_S = 3600.0
_SKIP_CHECK_S, _WORTH_SKIPPING_S = 300.0, 1800.0


class SimulatorNode(OwningNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("simulator", **options)
        self._site = site = site_setting(self)
        docks = setting(self, "docks", each(str), REQUIRED, "the ids of the docks' turbines")
        ports = setting(self, "ports", each(int), None, "each embedded drone's loopback port")
        instances = setting(self, "px4_instances", each(int), None, "each dock's PX4 instance")
        binary = setting(self, "px4_binary", Path, None, "start this PX4; else attach")
        run_dir = setting(self, "run_dir", Path, Path(), "the folder for PX4's files")
        speed = setting(self, "speed", positive, 1.0, "the most simulated seconds in a second")
        start_s = setting(self, "start_s", positive, time.time(), "the clock's first reading")
        paced = setting(self, "paced_by", int, 1, "how many nodes the clock waits for")
        charges = setting(self, "docks_charge", bool, False, "docks charge instead of swapping")
        if len(ports or instances or ()) != len(docks):
            raise InputError("give one of ports or px4_instances, with an entry for each dock")

        self._weather = (wind_source_setting(self) or WindSource()).weather(start_s, site)
        self.fleet: EmbeddedFleet | Px4Fleet
        if ports:
            pacer = Pacer(speed, paced)
            self.create_subscription(
                Header, PACE, lambda done: pacer.report(done.frame_id, seconds_of(done.stamp)), 100
            )
            by_dock = dict(zip(docks, ports, strict=True))
            self.fleet = EmbeddedFleet(site, by_dock, self._weather, pacer, start_s)
        else:
            by_dock = dict(zip(docks, instances, strict=True))
            self.fleet = Px4Fleet(site, by_dock, binary, run_dir, speed, start_s)

        self.owned.callback(self.fleet.close)

        service_s = _CHARGE_S if charges else site.config.battery.change_min * 60
        self.docks = {
            dock: SimulatedDock(drone, lambda: self.fleet.time_s, service_s, charges)
            for dock, drone in self.fleet.drones.items()
        }
        self._dock_node = Node(
            "docks",
            namespace=self.get_namespace(),
            context=self.context,
            use_global_arguments=False,
        )
        names, period_s = dock_names(site), site.config.pilot.dock_offline_after_s / 4
        self._servers = [
            DockServer(self._dock_node, f"{names[name]}/dock", dock, period_s)
            for name, dock in self.docks.items()
        ]
        self.owned.callback(self._dock_node.destroy_node)
        self.owned.callback(Spinner(self._dock_node).stop)
        self._clock_publisher = self.create_publisher(Clock, "/clock", 1)
        self._skip_due = start_s + _SKIP_CHECK_S
        self._stopping = threading.Event()
        thread = threading.Thread(target=self._run, daemon=True)
        thread.start()
        self.owned.callback(thread.join)
        self.owned.callback(self._stopping.set)

    def _run(self) -> None:
        while not self._stopping.is_set():
            self.fleet.step()
            if isinstance(self.fleet, EmbeddedFleet) and self.fleet.time_s >= self._skip_due:
                self._skip_bad_weather(self.fleet)
            self._clock_publisher.publish(Clock(clock=stamp(self.fleet.time_s)))
            for server in self._servers:
                server.publish(self.fleet.time_s)

    def _skip_bad_weather(self, fleet: EmbeddedFleet) -> None:
        """A real record has storms that last days. Jump them, while nothing else goes on."""
        config = self._site.config
        lead_s = config.gate.mean_window_s + config.gate.calm_spell_s
        resume_s = self._weather.next_flyable_s(fleet.time_s, config.wind) - lead_s
        idle = not any(drone.armed for drone in fleet.drones.values())
        idle &= not any(dock.busy for dock in self.docks.values())
        if idle and _WORTH_SKIPPING_S < resume_s - fleet.time_s < float("inf"):
            fleet.skip_to(resume_s)
        self._skip_due = fleet.time_s + _SKIP_CHECK_S
