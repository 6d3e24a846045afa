"""The `pilot` node: one dock's pilot, in that dock's namespace."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

from std_srvs.srv import Trigger

from ..formats.drones_file import OVER_MAVLINK, Drone, checked_drone
from ..formats.key_file import read_key
from ..link.camera import MavlinkCamera
from ..link.ftp import FtpSource
from ..link.image_fetcher import ImageFetcher
from ..link.image_source import HttpSource, ImageSource
from ..link.mavsdk_vehicle import MavsdkVehicle
from ..model.errors import InputError
from ..operations.equipment import Equipment
from ..operations.pilot import Pilot
from ..operations.records.claim import claim_drone
from ..operations.records.journal import Journal, Order, dock_names
from ..operations.records.recorder import Recorder
from ..operations.states.machine import State
from .clients.dock import DockClient
from .common.parameter_kinds import Within
from .common.runtime import REQUIRED, OwningNode, Worker, setting, turbine_id
from .piloting.host import PilotHost
from .piloting.publisher import PilotPublisher

_NEEDS_THE_LINK = (State.UPLOADING, State.ARMING)
_BUSY_S = 2.0
_LATE_S, _CATCH_UP_WALL_S = 2.5, 0.3


class PilotNode(OwningNode):
    """With no arguments it reads its own parameters. `PilotsNode` passes them in.

    Requests to the drone, writes to the disk and fetching images all block, so each has a thread.
    """

    def __init__(
        self, host: PilotHost | None = None, drone: Drone | None = None, **options: Any
    ) -> None:
        super().__init__("pilot", **options)
        try:
            self._host = host or PilotHost(self, self.get_namespace().rpartition("/")[0])
            self._build(self._host, drone or self._drone_setting(), self.owned)
        except BaseException:
            self.destroy_node()
            raise

    def _drone_setting(self) -> Drone:
        return checked_drone(
            self._host.site,
            setting(self, "dock", turbine_id, REQUIRED, "the id of the dock's turbine"),
            setting(self, "url", str, REQUIRED, "the drone's MAVLink address"),
            setting(self, "system_id", Within(1, 255), REQUIRED, "the drone's MAVLink system id"),
            setting(self, "camera_url", str, "", "the only address to fetch images from"),
            setting(self, "key_file", str, "", "the file with the drone's MAVLink signing key"),
        )

    def _build(self, host: PilotHost, drone: Drone, owned: ExitStack) -> None:
        site, clocks, name = (
            host.site,
            host.clocks_for(drone.dock),
            dock_names(host.site)[drone.dock],
        )
        if self.get_namespace().rpartition("/")[2] != name:  # The fleet's recall would miss it.
            raise InputError(
                f"the pilot of dock {drone.dock} must run in its namespace: add -r __ns:=/{name}"
            )
        journal = Journal(host.run_dir, site, drone.dock, clocks.wall())
        owned.callback(journal.close)
        journal.claim()
        journal.dedicate(host.simulation_only)
        owned.callback(claim_drone(journal, drone, remember=not host.simulation_only).close)
        key = read_key(drone.key_file) if drone.key_file else None
        vehicle = MavsdkVehicle(drone.url, drone.system_id, clocks.steady, host.link_timeout_s, key)
        camera = MavlinkCamera(vehicle, site.config.camera, clocks.steady)
        self.dock_id, self.done_s, self._faults = drone.dock, 0.0, host.faults(drone.dock)
        self._dock, self._stalled_s = DockClient(self, clocks.steady), clocks.steady()
        self._recorder = Recorder(journal, clocks, self._disk_clock)
        self.equipment = Equipment(
            *(site, vehicle, self._dock, host.turbines, host.gate, self._recorder, clocks),
            system_id=drone.system_id,
            camera=camera,
            forecast=host.forecast,
            peers=host.peers,
            set_parameters=host.set_parameters,
            simulation_only=host.simulation_only,
        )
        self.pilot: Pilot | None = None
        self._fetcher = self._make_fetcher(drone, vehicle, camera)
        self._publisher = PilotPublisher(self, self.equipment, self._fetcher)
        self._ticking_since: float | None = None
        self._wake = threading.Event()
        owned.callback(self._recorder.catch_up)
        owned.callback(Worker(self._write, self._recorder.wake, every_s=1.0).stop)
        owned.callback(vehicle.close)
        if self._fetcher is not None:
            owned.callback(Worker(self._fetcher.work, self._fetcher.wake, every_s=1.0).stop)
            owned.callback(self._fetcher.close)
        owned.callback(Worker(self._tick, self._wake).stop)
        host.turbines.wanted.update(site.dock(drone.dock).turbines)
        host.pilots.append(self)

    def _make_fetcher(
        self, drone: Drone, vehicle: MavsdkVehicle, camera: MavlinkCamera
    ) -> ImageFetcher | None:
        if not drone.camera_url:
            return None
        source: ImageSource = (
            FtpSource(vehicle, lambda: camera.component)
            if drone.camera_url == OVER_MAVLINK
            else HttpSource(drone.camera_url)
        )
        log = logging.getLogger(f"ros.{self.get_logger().name}")
        return ImageFetcher(source, self._recorder, log.warning)

    def beat(self) -> None:
        """While a tick waits for the drone, the status is kept up from here."""
        self._wake.set()
        since, now = self._ticking_since, self._host.clocks.steady()
        if self.pilot is not None and since is not None and now - since > _BUSY_S:
            self.pilot.watch()
            self._publisher.publish(self.pilot.status())

    def _begin(self) -> Pilot:
        """A pilot is made only once there is a time, which a simulation may be slow to send."""
        pilot = Pilot(self.equipment)
        for order in Order:
            self._serve(order.value, partial(pilot.give, order, "ROS service"), "understood")
        self._serve("new_campaign", self._recorder.begin_campaign, "call start to fly it")
        return pilot

    def _serve(self, name: str, act: Callable[[], None], done: str) -> None:
        def answer(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            act()
            self._wake.set()
            response.success, response.message = True, f"{name}: {done}"
            return response

        self.create_service(Trigger, name, answer)

    def _tick(self) -> None:
        if not (now := self._host.clocks.steady()):
            return
        self.pilot = self.pilot or self._begin()
        self._await_telemetry()
        self._ticking_since = now
        self.pilot.tick()
        self._ticking_since, status = None, self.pilot.status()
        if self._fetcher is not None:
            drone, busy = status.readings.drone, status.flight or status.state in _NEEDS_THE_LINK
            self._fetcher.allow(drone is not None and not (drone.armed or busy))
        self._publisher.publish(status)
        if self.done_s or (status.readings.drone and status.readings.dock and self._dock.ready):
            self.done_s = now
            self._host.report_progress()

    def _await_telemetry(self) -> None:
        """A fast clock can outrun the link's own threads on a busy machine. Let them catch up."""
        give_up = time.monotonic() + _CATCH_UP_WALL_S
        while (drone := self.equipment.vehicle.state()) and time.monotonic() < give_up:
            if not _LATE_S < self._host.clocks.steady() - drone.heard_s < 2 * _LATE_S:
                return
            time.sleep(0.005)

    def _write(self) -> None:
        if self.pilot is not None and not self._faults.disk_stalls:
            self._recorder.catch_up()

    def _disk_clock(self) -> float:
        """A real disk is timed in real seconds, and a scenario's stall in simulated ones."""
        if not self._faults.disk_stalls:
            self._stalled_s = self._host.clocks.steady()
        return time.monotonic() + self._host.clocks.steady() - self._stalled_s
