"""The camera interface straight on a simulated drone, with no MAVLink and no pictures."""

from __future__ import annotations

import math

from ..operations.clocks import Clock
from ..operations.ports.camera import Capture
from .drone import SimulatedDrone


class DirectCamera:
    def __init__(self, drone: SimulatedDrone, clock: Clock) -> None:
        self._drone, self._clock = drone, clock
        self._heard_s, self._given = -math.inf, 0

    def problems(self, photos: int, needs_gimbal: bool, may_set: bool) -> list[str]:
        self._given = self.next_index()
        return ["the camera sends no heartbeat"] * self._drone.camera_failed

    def resume(self, first_index: int) -> None:
        self._given = first_index

    def next_index(self) -> int:
        return len(self._drone.photos)

    def heard_s(self) -> float:
        if self._heard:
            self._heard_s = self._clock()
        return self._heard_s

    def take_captures(self) -> list[Capture]:
        new = self._drone.photos[self._given :] if self._heard else []
        first, self._given = self._given, self._given + len(new)
        deck_m = self._drone.home[2]
        return [
            Capture(index, *shot[:3], shot.height_m - deck_m, shot.heading_deg, shot.pitch_deg)
            for index, shot in enumerate(new, first)
        ]

    def caught_up(self, since_s: float) -> bool:
        return self._heard and self._given == self.next_index()

    @property
    def _heard(self) -> bool:
        drone = self._drone
        return drone.running and not (drone.radio_failed or drone.camera_failed)
