"""The drones of a simulation, embedded or PX4, each kind keeping time in its own way."""

from __future__ import annotations

import math
import selectors
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path

from ..link.camera_parameters import FITTED
from ..model.errors import InfeasibleError
from ..model.landing import alternate_xy
from ..model.site import Site
from ..model.wind import Wind
from .camera import SimulatedCamera
from .clock_governor import ClockGovernor
from .drone import SimulatedDrone
from .mavlink_drone import MavlinkDrone
from .px4 import Px4Instance
from .px4_camera import Px4Camera
from .px4_drone import Px4Drone
from .weather import SimulatedWind

_LEAST_STEP_S, _LONGEST_WAIT_S = 0.25, 0.05


def embedded_system_id(number: int) -> int:
    """Each embedded drone has a port of its own, so ids may repeat in a very large fleet."""
    return number % 200 + 1


def drone_on(
    site: Site, dock: str, system_id: int, wind: Callable[[float], Wind]
) -> SimulatedDrone:
    drone = SimulatedDrone(site.home(dock), site.config, system_id, wind, FITTED)
    if site.limits.pilot.last_resort == "alternate":
        drone.add_alternate(*site.farm.frame.to_latlon(*alternate_xy(site, dock)))
    return drone


class EmbeddedFleet:
    """One drone for each dock in `ports`, which sends to that loopback port."""

    def __init__(
        self,
        site: Site,
        ports: Mapping[str, int],
        cameras: Mapping[str, SimulatedCamera],
        weather: SimulatedWind,
        governor: ClockGovernor,
        start_s: float,
        until_s: float = math.inf,
    ) -> None:
        self.time_s = self._target_s = start_s
        self._until_s = until_s
        self._governor = governor
        self._selector = selectors.DefaultSelector()
        self.drones: dict[str, SimulatedDrone] = {}
        self.links: dict[str, MavlinkDrone] = {}
        for number, (dock, port) in enumerate(ports.items()):
            system_id = embedded_system_id(number)
            self.drones[dock] = drone_on(site, dock, system_id, weather.at)
            self.drones[dock].advance(start_s)
            self.links[dock] = MavlinkDrone(self.drones[dock], port, number, cameras[dock])
            self._selector.register(self.links[dock], selectors.EVENT_READ, self.links[dock])

    def step(self) -> None:
        """Answer the pilots until enough simulated time is due, then fly it."""
        until = time.monotonic() + _LONGEST_WAIT_S
        while self._target_s < self.time_s + _LEAST_STEP_S and time.monotonic() < until:
            for key, _ in self._selector.select(0.001):
                key.data.receive()
            self._target_s = self._governor.advance(self._target_s)
        self.skip_to(min(self._target_s, self._until_s))

    def skip_to(self, time_s: float) -> None:
        self.time_s = self._target_s = time_s
        for link in self.links.values():
            link.drone.advance(time_s)
            link.send_telemetry()

    def close(self) -> None:
        self._selector.close()
        for link in self.links.values():
            link.close()


class Px4Fleet:
    """Starts an instance for each dock, or with no `binary` attaches to running ones."""

    def __init__(
        self,
        site: Site,
        instances: Mapping[str, int],
        cameras: Mapping[str, SimulatedCamera],
        binary: Path | None,
        work_dir: Path,
        speed: float,
        start_s: float,
    ) -> None:
        self.drones: dict[str, Px4Drone] = {}
        with ExitStack() as stack:
            for dock, number in instances.items():
                if binary is None:
                    px4 = Px4Instance.attach(number)
                else:
                    home = site.home(dock)
                    px4 = Px4Instance.start(binary, home, work_dir, speed, site.config, number)
                stack.callback(px4.close)
                self.drones[dock] = Px4Drone(px4, site, dock, cameras[dock])
            self.close = stack.pop_all().close
        self.time_s = start_s
        self._offsets = [(d.instance, start_s - d.instance.time_s()) for d in self.drones.values()]
        for drone, (px4, offset) in zip(self.drones.values(), self._offsets, strict=True):
            Px4Camera(px4, drone.camera, offset)

    def step(self) -> None:
        """Follow the slowest instance: each keeps its own time, and none can be held back."""
        time.sleep(0.02)
        running = [px4.time_s() + offset for px4, offset in self._offsets if not px4.exited]
        if not running:
            raise InfeasibleError("every PX4 instance has ended")
        self.time_s = max(self.time_s, min(running))
