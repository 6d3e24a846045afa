"""The launch checks, and the way from a list of turbines to a started mission."""

from __future__ import annotations

from collections.abc import Sequence

from ..mission.build import build_mission
from ..mission.checker import check_mission
from ..model.errors import name_some
from ..model.sortie import Sortie
from ..model.wind import Wind
from .autopilot_parameters import check_parameters, require_simulator
from .dock import Cover
from .readback import same_fence, same_mission
from .reasons import Reason, Refusal
from .station import Station
from .vehicle import VehicleRefusedError, VehicleState


class Launcher:
    """Each method raises a `Refusal` that names the check which failed."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self.drain_ratio = 1.0
        """How much faster than the model this drone's batteries have been draining."""

    def check_conditions(self, turbines: Sequence[str]) -> tuple[VehicleState, Wind]:
        """The checks that need neither an open cover nor a request to the drone."""
        station = self._station
        reading = station.gate.read(station.clock())
        if reading.refusal is not None:
            raise reading.refusal
        wind, dock, drone = reading.present, station.dock.working(), station.drone()
        assert wind is not None
        if drone.armed or drone.in_air:
            raise Refusal(Reason.DRONE_ARMED, "the drone is armed, and not by this pilot")
        if not dock.drone_present:
            raise Refusal(Reason.OFF_DOCK, "the dock reports no drone")
        if not station.router.reachable(wind, turbines, self._usable_wh(drone)):
            if not station.router.reachable(wind, turbines):
                detail = (
                    f"{name_some(turbines)} in {wind.speed:.1f} m/s from {wind.from_deg:03.0f}°"
                )
                raise Refusal(Reason.OUT_OF_REACH, detail)
            weak = f", draining {self.drain_ratio:.1f} times too fast" * (self.drain_ratio > 1.05)
            raise Refusal(
                Reason.BATTERY_LOW, f"no sortie fits a charge of {drone.battery:.0%}{weak}"
            )
        return drone, wind

    def check_autopilot(self) -> None:
        station = self._station
        if station.simulation_only:
            require_simulator(station.vehicle)
        check_parameters(station.vehicle, station.config, station.set_parameters)

    def check_drone(self, drone: VehicleState) -> None:
        """The checks that need a view of the sky."""
        station = self._station
        if not drone.healthy:
            raise Refusal(Reason.DRONE_UNHEALTHY, drone.last_message or "its own checks fail")
        station.require_on_dock(drone)
        deck, within = station.config.dock.deck_height_m, station.config.pilot.deck_height_within_m
        if not abs(drone.home_height_m - deck) <= within:
            detail = f"home is {drone.home_height_m:.1f} m above the sea, the deck {deck:g} m"
            raise Refusal(Reason.HOME_HEIGHT, detail)

    def load(self, turbines: Sequence[str]) -> tuple[Sortie, VehicleState]:
        """Route on the latest wind, check, upload and read back. The drone may then be armed."""
        station = self._station
        drone, wind = self.check_conditions(turbines)
        routes = station.router.route(wind, turbines, usable_wh=self._usable_wh(drone))
        sortie = max(routes.sorties, key=lambda s: (len(s.turbines), s.energy_wh))
        mission = build_mission(station.site, sortie)
        verdict = check_mission(station.site, mission, wind, dock=station.dock_id)
        if not verdict.ok:
            raise Refusal(Reason.MISSION_UNSAFE, verdict.faults[0].message)

        vehicle = station.vehicle
        try:
            vehicle.upload_fence(mission.fence)
            vehicle.upload_mission(mission.items)
        except VehicleRefusedError as error:
            raise Refusal(Reason.MISSION_REJECTED, str(error)) from None
        if not same_mission(mission.items, vehicle.download_mission()):
            raise Refusal(Reason.READBACK_DIFFERS, "the drone holds another mission than was sent")
        if not same_fence(mission.fence, vehicle.download_fence()):
            raise Refusal(Reason.READBACK_DIFFERS, "the drone holds another fence than was sent")

        # On a poor link the above takes minutes, so look at everything again.
        drone, _ = self.check_conditions(turbines)
        self.check_drone(drone)
        if sortie.energy_wh > self._usable_wh(drone):
            raise Refusal(Reason.BATTERY_LOW, f"the charge fell to {drone.battery:.0%} meanwhile")
        if station.dock.working().cover is not Cover.OPEN:
            raise Refusal(Reason.COVER_NOT_OPEN, "the cover no longer reads open")
        return sortie, drone

    def _usable_wh(self, drone: VehicleState) -> float:
        battery = self._station.config.battery
        return (drone.battery - battery.reserve_fraction) * battery.capacity_wh / self.drain_ratio
