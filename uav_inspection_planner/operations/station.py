"""One dock's equipment, as the parts of the pilot share it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from ..model.config import Config
from ..model.site import Site
from ..planning.routing.router import DockRouter, dock_router
from .dock import DockControl, DockPort
from .journal import Journal
from .reasons import Reason, Refusal
from .vehicle import Clock, Vehicle, VehicleState
from .wind_gate import WindGate


@dataclass(frozen=True)
class Station:
    site: Site
    vehicle: Vehicle
    dock_port: DockPort
    gate: WindGate
    journal: Journal
    clock: Clock
    system_id: int
    set_parameters: bool = False
    """Whether the pilot may set the autopilot's parameters to safe values."""
    simulation_only: bool = False
    """Whether to refuse any autopilot that is not a simulator."""

    @property
    def config(self) -> Config:
        return self.site.config

    @property
    def dock_id(self) -> str:
        return self.journal.dock.id

    @cached_property
    def dock(self) -> DockControl:
        return DockControl(self.dock_port, self.config.pilot, self.clock)

    @cached_property
    def router(self) -> DockRouter:
        return dock_router(self.site, self.dock_id)

    @cached_property
    def _deck(self) -> tuple[float, float]:
        return self.site.deck_xy(self.dock_id)

    def drone(self) -> VehicleState:
        """Fresh telemetry from the right drone."""
        drone = self.vehicle.state()
        if drone is None:
            raise Refusal(Reason.LINK_LOST, "no autopilot heard yet")
        if drone.system_id != self.system_id:
            detail = f"heard system {drone.system_id}, expected {self.system_id}"
            raise Refusal(Reason.WRONG_SYSTEM_ID, detail)
        if drone.id_shared:
            detail = f"two autopilots on this link are system {drone.system_id}"
            raise Refusal(Reason.SHARED_SYSTEM_ID, detail)
        if math.isnan(drone.heard_s):
            raise Refusal(Reason.DRONE_UNHEALTHY, "the autopilot reports no position")
        if (silence := self.clock() - drone.heard_s) > self.config.pilot.link_lost_after_s:
            raise Refusal(Reason.LINK_LOST, f"no position from the drone for {silence:.0f} s")
        return drone

    def position(self, drone: VehicleState) -> tuple[float, float, float]:
        """In the farm's frame. Like a mission's, the height counts from home, taken as the deck."""
        x, y = self.site.farm.frame.to_xy(drone.lat, drone.lon)
        return x, y, drone.height_m - drone.home_height_m + self.config.dock.deck_height_m

    def require_on_dock(self, drone: VehicleState) -> None:
        away = math.dist(self.position(drone)[:2], self._deck)
        if not away <= self.config.pilot.on_dock_within_m:
            raise Refusal(Reason.OFF_DOCK, f"the drone is {away:.1f} m from its dock")
