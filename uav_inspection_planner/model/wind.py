"""Wind at a moment, and records of it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from .errors import InputError
from .geo import Array

STANDARD_HEIGHT_M = 10.0
"""Taken for a sensor of unknown height. It is the usual one, and errs toward more wind."""


@dataclass(frozen=True)
class Wind:
    """The air's velocity at hub height. It points where the air goes.

    Args:
        east: The part toward the east, in m/s. It is positive in a west wind.
        north: The part toward the north.
    """

    east: float = 0.0
    north: float = 0.0

    def __post_init__(self) -> None:
        if not (math.isfinite(self.east) and math.isfinite(self.north)):
            raise InputError(f"wind ({self.east}, {self.north}) is not finite")

    @staticmethod
    def from_bearing(speed: float, from_deg: float) -> Wind:
        """A wind of `speed` m/s that comes from the true bearing `from_deg`."""
        if not 0 <= speed < math.inf:
            raise InputError(f"wind speed {speed} m/s must be finite and not negative")
        if not math.isfinite(from_deg):
            raise InputError(f"wind direction {from_deg} is not finite")
        angle = math.radians(from_deg)
        return Wind(-speed * math.sin(angle), -speed * math.cos(angle))

    @property
    def speed(self) -> float:
        return math.hypot(self.east, self.north)

    @property
    def from_deg(self) -> float:
        return math.degrees(math.atan2(-self.east, -self.north)) % 360 if self.speed else 0.0

    def turned(self, degrees: float) -> Wind:
        """Turned clockwise: with `Frame.north_deg`, from true north to a frame's axes."""
        return Wind.from_bearing(self.speed, self.from_deg + degrees)


def shear_factor(from_height_m: float, to_height_m: float, exponent: float) -> float:
    """The power law: what a speed is multiplied by from one height to another."""
    return float((to_height_m / from_height_m) ** exponent)


@dataclass(frozen=True, eq=False)
class WindRecord:
    """One sensor's samples, oldest first, in m/s and degrees. NaN marks what is missing.

    Every sample has a speed. `time_s` is Unix time, or seconds from the start where `dated` is
    false, or None where the file has no times.
    """

    speed: Array
    from_deg: Array
    gust: Array
    time_s: Array | None = None
    height_m: float | None = None
    dated: bool = True

    def __len__(self) -> int:
        return len(self.speed)

    def at_height(self, height_m: float | None, exponent: float) -> WindRecord:
        """Scaled by the power law. With no height to scale to, the record stands as it is."""
        if height_m is None:
            return self
        factor = shear_factor(self.height_m or STANDARD_HEIGHT_M, height_m, exponent)
        return replace(self, speed=self.speed * factor, gust=self.gust * factor, height_m=height_m)
