"""All that one pilot is connected to, and one look at its inputs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol

from ..model.config import Config
from ..model.dock_weather import DockWeather
from ..model.flying_rules import FlyingRules, FlyingWindow
from ..model.forecast import Forecast
from ..model.site import Site
from ..model.weather_limits import ForecastProblem
from ..planning.airspace.escape import EscapePaths
from ..planning.routing.router import DockRouter, dock_router
from .clocks import Clocks
from .fleet.airspace_in_force import AirspaceInForce
from .fleet.peers import Peers
from .ports.camera import CameraPort
from .ports.dock import DockPort, DockStatus
from .ports.turbine import TurbinePort
from .ports.vehicle import Fix, Vehicle, VehicleState
from .records.recorder import Recorder
from .safety.wind_gate import GateReading, WindGate

XYZ = tuple[float, float, float]

_escape_paths = lru_cache(maxsize=128)(EscapePaths)


class ForecastReading(Protocol):
    """The last good forecast, and what is wrong with its source."""

    @property
    def forecast(self) -> Forecast | None: ...
    @property
    def problem(self) -> ForecastProblem | None: ...
    @property
    def detail(self) -> str: ...
    @property
    def grounded(self) -> bool: ...


class Readings(NamedTuple):
    """The inputs at `now`, on the steady clock. What is stale or not to be trusted is None."""

    now: float
    drone: VehicleState | None
    position: XYZ | None
    """The drone's, in the farm's frame. Like a mission's, its height counts from the deck's."""
    dock: DockStatus | None
    wind: GateReading
    last_heard: VehicleState | None
    """The latest telemetry on the link, however old and from whichever autopilot."""


@dataclass(frozen=True)
class Equipment:
    placed_site: Site
    """As its file has it. Flights are planned and checked against `site`."""
    vehicle: Vehicle
    dock: DockPort
    turbines: TurbinePort
    gate: WindGate
    recorder: Recorder
    clocks: Clocks
    system_id: int
    camera: CameraPort | None = None
    forecast: Callable[[], ForecastReading | None] = lambda: None
    peers: Peers = field(default_factory=Peers)
    set_parameters: bool = False
    """Whether the pilot may set the autopilot's parameters to safe values."""
    simulation_only: bool = False
    """Whether to refuse any autopilot that is not a simulator."""
    heeds_closures: bool = True

    @cached_property
    def airspace(self) -> AirspaceInForce:
        return AirspaceInForce(self.placed_site, self.recorder, self.peers.board, self.clocks)

    @property
    def site(self) -> Site:
        """The site as it stands now, with the closed areas among its no-fly areas."""
        return self.airspace.site if self.heeds_closures else self.placed_site

    def without_closures(self) -> Equipment:
        return replace(self, placed_site=self.airspace.open_site, heeds_closures=False)

    @property
    def config(self) -> Config:
        return self.placed_site.config

    @property
    def dock_id(self) -> str:
        return self.recorder.journal.dock.id

    @cached_property
    def required_fix(self) -> Fix:
        return next(fix for fix in Fix if fix.label == self.site.limits.pilot.required_fix)

    @property
    def router(self) -> DockRouter:
        return dock_router(self.site, self.dock_id)

    @property
    def escapes(self) -> EscapePaths:
        return _escape_paths(self.site, self.dock_id)

    @cached_property
    def rules(self) -> FlyingRules:
        return FlyingRules.of(self.site.farm, self.site.limits)

    @property
    def next_tlog(self) -> str:
        """Where the next flight's log goes, from the run's folder."""
        return f"tlogs/{self.recorder.journal.path.stem}-{self.recorder.last_flight + 1:03d}.tlog"

    def window(self, readings: Readings) -> FlyingWindow:
        """How long the light and the weather let a sortie last from now."""
        measured, status = (
            readings.dock.weather if readings.dock else DockWeather(),
            self.forecast(),
        )
        return self.rules.window(self.clocks.wall(), measured, status.forecast if status else None)

    @cached_property
    def pad(self) -> XYZ:
        return (*self.site.deck_xy(self.dock_id), self.site.home(self.dock_id)[2])

    def read(self) -> Readings:
        """Never blocks."""
        limits, heard, now = self.site.limits.pilot, self.vehicle.state(), self.clocks.steady()
        drone = position = None
        ours = heard is not None and heard.system_id == self.system_id and not heard.id_shared
        if heard is not None and ours and now - heard.heard_s <= limits.link_lost_after_s:
            drone = heard
            if drone.fix and now - drone.position_s <= limits.link_lost_after_s:
                position = self._position(drone)
        dock = self.dock.feed.fresh(now, limits)
        return Readings(now, drone, position, dock, self.gate.read(now), heard)

    def distance_from_pad(self, position: XYZ) -> float:
        return math.dist(position[:2], self.pad[:2])

    def _position(self, drone: VehicleState) -> XYZ | None:
        x, y = self.site.farm.frame.to_xy(drone.lat, drone.lon)
        z = drone.height_m - drone.home_height_m + self.pad[2]
        return (x, y, z) if math.isfinite(x + y + z) else None
