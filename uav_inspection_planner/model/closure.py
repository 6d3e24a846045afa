"""An area that an operator has closed for a while."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from .area import Area
from .errors import InputError
from .geo import LatLon


@dataclass(frozen=True)
class Closure:
    """The last order about the area `name`, given at the wall time `ordered_s`.

    It closes a polygon of `corners`, or a circle of `radius_m` round the only corner, at every
    height until `until_s`. With no corners, it is the order that opened the area again.
    """

    name: str
    ordered_s: float
    corners: tuple[LatLon, ...] = ()
    radius_m: float = 0.0
    until_s: float = math.inf

    @cached_property
    def area(self) -> Area:
        if not self.radius_m:
            return Area(self.name, self.corners)
        if len(self.corners) != 1 or not 0 < self.radius_m <= 100_000:
            raise InputError(f"area {self.name}: a circle has one centre and a radius up to 100 km")
        return Area.circle(self.name, self.corners[0], self.radius_m)

    def in_force(self, now: float) -> bool:
        return bool(self.corners) and now < self.until_s

    def __str__(self) -> str:
        """The order's time, the end, the radius, then each latitude and longitude."""
        degrees = (angle for corner in self.corners for angle in corner)
        return " ".join(map(str, (self.ordered_s, self.until_s, self.radius_m, *degrees)))

    @staticmethod
    def parse(name: str, text: str) -> Closure:
        ordered_s, until_s, radius_m, *degrees = map(float, text.split())
        corners = tuple(zip(degrees[::2], degrees[1::2], strict=True))
        return Closure(name, ordered_s, corners, radius_m, until_s)
