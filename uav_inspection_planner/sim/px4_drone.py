"""A PX4 SITL instance, as its simulated dock and a scenario see it."""

from __future__ import annotations

import math

from pymavlink.dialects.v20 import common as mavlink

from ..link.encoding import PX4_MODES
from ..model.geo import Frame
from ..model.landing import alternate_xy
from ..model.site import Site
from ..operations.ports.vehicle import Mode
from .camera import SimulatedCamera
from .motion import ALTERNATE_RADIUS_M, DECK_RADIUS_M
from .px4 import Px4Instance

_BY_HAND_M_S = 12.0
_SATELLITES = 10


class Px4Drone:
    """PX4 refills its own battery on disarming, and its model has no cover and no power switch."""

    def __init__(
        self, instance: Px4Instance, site: Site, dock: str, camera: SimulatedCamera
    ) -> None:
        self.camera = camera
        self.instance, self._site, self._dock = instance, site, dock
        self.charge = 1.0
        self.under_cover = self._jammed = False

    @property
    def camera_failed(self) -> bool:
        return not self.camera.working

    @camera_failed.setter
    def camera_failed(self, failed: bool) -> None:
        self.camera.working = not failed

    @property
    def armed(self) -> bool:
        return self.instance.armed

    @property
    def in_air(self) -> bool:
        return self.instance.in_air

    @property
    def mode(self) -> Mode:
        return self.instance.mode

    @property
    def position(self) -> tuple[float, float, float]:
        return self.instance.position

    @property
    def on_deck(self) -> bool:
        return self.landed == "dock"

    @property
    def landed(self) -> str | None:
        """Its model's ground is flat, at the deck's height. Away from a pad that counts as sea."""
        if self.in_air:
            return None
        site, place = self._site, self._site.farm.frame.to_xy(*self.position[:2])
        if not math.dist(place, site.deck_xy(self._dock)) > DECK_RADIUS_M:
            return "dock"
        near = math.dist(place, alternate_xy(site, self._dock)) <= ALTERNATE_RADIUS_M
        return "alternate" if near and site.limits.pilot.last_resort == "alternate" else "sea"

    @property
    def gnss_jammed(self) -> bool:
        return self._jammed

    @gnss_jammed.setter
    def gnss_jammed(self, jammed: bool) -> None:
        self._jammed = jammed
        self.instance.set_parameter("SIM_GPS_USED", 0 if jammed else _SATELLITES)

    def power_off(self) -> None:
        """SITL keeps running through a swap."""

    power_on = power_off

    def set_mode(self, mode: Mode) -> None:
        number = PX4_MODES[mode]
        self.instance.command(mavlink.MAV_CMD_DO_SET_MODE, (1, number >> 16 & 255, number >> 24, 0))

    def fly_by_hand(self, east: float, north: float) -> None:
        """With no sticks to hand, a ground station sends it there. That too ends in Hold."""
        lat, lon = Frame(*self.position[:2]).to_latlon(east, north)
        self.instance.command(
            mavlink.MAV_CMD_DO_REPOSITION, (_BY_HAND_M_S, 1, 0, math.nan), lat, lon
        )
