"""The `pilot` node: one dock's state machine, in that dock's namespace."""

from __future__ import annotations

import math
import time
import traceback
from collections.abc import Callable
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Path
from sensor_msgs.msg import BatteryState, NavSatFix
from std_srvs.srv import Trigger

from ..formats.drones_file import Drone, checked_drone
from ..link.mavsdk_vehicle import MavsdkVehicle
from ..model.errors import InputError, PlannerError
from ..model.sortie import Sortie
from ..operations.journal import Journal, Order, dock_names
from ..operations.pilot import Pilot, PilotStatus
from ..operations.reasons import Reason, Refusal
from ..operations.station import Station
from . import messages
from .dock_client import DockClient
from .duty import Duty
from .pilot_report import write_report
from .runtime import REQUIRED, OwningNode, setting, turbine_id

_REPORT_WALL_S = 0.9
_LATE_S, _CATCH_UP_WALL_S = 2.5, 0.3


class PilotNode(OwningNode):
    """With no arguments it reads its own parameters. `PilotsNode` passes them in."""

    def __init__(
        self, duty: Duty | None = None, drone: Drone | None = None, **options: Any
    ) -> None:
        super().__init__("pilot", **options)
        self._duty = duty = duty or Duty(self, self.get_namespace().rpartition("/")[0])
        self._drone = drone = drone or checked_drone(
            duty.site,
            setting(self, "dock", turbine_id, REQUIRED, "the id of the dock's turbine"),
            setting(self, "url", str, REQUIRED, "the drone's MAVLink address"),
            setting(self, "system_id", int, REQUIRED, "the drone's MAVLink system id"),
        )
        name = dock_names(duty.site)[drone.dock]
        if self.get_namespace().rpartition("/")[2] != name:  # The fleet's recall would miss it.
            raise InputError(
                f"the pilot of dock {drone.dock} must run in its namespace: add -r __ns:=/{name}"
            )
        journal = Journal(duty.run_dir, duty.site, drone.dock, duty.clock())
        journal.claim()
        journal.dedicate(duty.simulation_only)
        vehicle = MavsdkVehicle(drone.url, drone.system_id, duty.clock, duty.link_timeout_s)
        self.owned.callback(vehicle.close)
        self._station = Station(
            duty.site,
            vehicle,
            DockClient(self, duty.clock),
            duty.gate,
            journal,
            duty.clock,
            drone.system_id,
            duty.set_parameters,
            duty.simulation_only,
        )
        self._pilot = Pilot(self._station)
        self._diagnostics = self.create_publisher(DiagnosticArray, messages.DIAGNOSTICS, 10)
        self._route = self.create_publisher(Path, "route", messages.LATCHED)
        self._position = self.create_publisher(NavSatFix, "position", 10)
        self._battery = self.create_publisher(BatteryState, "battery", 10)
        for order in Order:
            self._serve(order.value, partial(self._pilot.give, order), f"{order.value}: understood")
        self._serve(
            "new_campaign", lambda: journal.new_campaign(duty.clock()), "call start to fly it"
        )
        self._said: tuple[object, ...] = ()
        self._shown: Sortie | None = None
        self._report_due = 0.0
        duty.every_beat(self._tick)
        self.owned.callback(duty.stop)

    def _serve(self, name: str, act: Callable[[], None], done: str) -> None:
        def answer(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            try:
                act()
                response.success, response.message = True, done
            except PlannerError as error:
                response.message = str(error)
            return response

        self.create_service(Trigger, name, answer)

    def _await_telemetry(self) -> None:
        """A fast clock can outrun the link's own threads on a busy machine. Let them catch up."""
        give_up = time.monotonic() + _CATCH_UP_WALL_S
        while (drone := self._station.vehicle.state()) and time.monotonic() < give_up:
            if not _LATE_S < self._duty.clock() - drone.heard_s < 2 * _LATE_S:
                return
            time.sleep(0.005)

    def _tick(self) -> None:
        self._await_telemetry()
        try:
            self._pilot.tick()
        except Exception as error:  # One dock's trouble must not end its neighbours' process.
            self.get_logger().error(traceback.format_exc(), throttle_duration_sec=60)
            self._pilot.halt(Refusal(Reason.INTERNAL_ERROR, str(error)))
        state = self._pilot.state, self._pilot.refusal and self._pilot.refusal.reason
        if state != self._said or time.monotonic() >= self._report_due:
            self._report_due = time.monotonic() + _REPORT_WALL_S
            self._publish(self._pilot.status(), changed=state != self._said)
            self._said = state

    def _publish(self, status: PilotStatus, changed: bool) -> None:
        now, drone = self._duty.clock(), self._station.vehicle.state()
        gate = self._duty.gate.read(now)
        report = write_report(self.get_namespace(), self._drone.dock, status, drone, gate)
        self._diagnostics.publish(DiagnosticArray(header=messages.header(now), status=[report]))
        if changed:
            self.get_logger().info(report.message)
        if status.sortie is not self._shown:
            self._shown = status.sortie
            self._route.publish(messages.route_message(now, status.sortie))
        if drone is not None and math.isfinite(drone.heard_s):
            self._position.publish(messages.position_message(drone))
            self._battery.publish(messages.battery_message(drone))
