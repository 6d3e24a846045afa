"""Where the embedded drone's nose and gimbal point. It is worked out only when someone asks."""

from __future__ import annotations

import math
from collections.abc import Callable

from .motion import Body, Point

_YAW_DEG_S = 60.0
"""PX4's MPC_YAWRAUTO_MAX."""
_YAW_REACHED_DEG = 12.0
"""PX4's MIS_YAW_ERR."""


class Pointing:
    """Degrees from north, and up from level. A region of interest overrides a waypoint's yaw."""

    def __init__(self, body: Body, clock: Callable[[], float]) -> None:
        self._body, self._clock = body, clock
        self._from_deg = self._to_deg = self._since_s = 0.0
        self.reset(has_gimbal=False)

    def reset(self, has_gimbal: bool) -> None:
        """As at boot."""
        self.has_gimbal, self._mission_has_gimbal = has_gimbal, False
        self._region: Point | None = None
        self.tilt_deg = 0.0
        """The pitch that was last commanded."""

    @property
    def heading_deg(self) -> float:
        if self._region is not None:
            return self._bearing_to(self._region)
        turn = _turn(self._from_deg, self._to_deg)
        most = _YAW_DEG_S * (self._clock() - self._since_s) if turn else 0.0
        return (self._from_deg + max(-most, min(most, turn))) % 360

    @property
    def pitch_deg(self) -> float:
        if self._region is None or not self.has_gimbal:
            return self.tilt_deg
        east, north, up = (a - b for a, b in zip(self._region, self._body.position, strict=True))
        return math.degrees(math.atan2(up, math.hypot(east, north)))

    @property
    def turning(self) -> bool:
        """While it is, PX4 does not count a waypoint that has a yaw as reached."""
        off_deg = abs(_turn(self.heading_deg, self._to_deg))
        return self._region is None and off_deg > _YAW_REACHED_DEG

    def head_for(self, place: Point, yaw_deg: float, radius_m: float) -> None:
        """With no yaw, the nose turns toward a waypoint that is not already near."""
        if math.isnan(yaw_deg) and math.dist(place[:2], self._body.position[:2]) > radius_m:
            yaw_deg = self._bearing_to(place)
        if math.isfinite(yaw_deg):
            self._from_deg, self._to_deg, self._since_s = self.heading_deg, yaw_deg, self._clock()

    def look_at(self, region: Point | None) -> None:
        self._from_deg = self._to_deg = self.heading_deg
        self._region, self.tilt_deg = region, 0.0

    def take_gimbal(self) -> None:
        self._mission_has_gimbal = self.has_gimbal

    def tilt(self, pitch_deg: float) -> None:
        if self._mission_has_gimbal and math.isfinite(pitch_deg):
            self.tilt_deg = max(-90.0, min(90.0, pitch_deg))

    def _bearing_to(self, place: Point) -> float:
        return math.degrees(math.atan2(place[0] - self._body.x, place[1] - self._body.y)) % 360


def _turn(from_deg: float, to_deg: float) -> float:
    return (to_deg - from_deg + 180) % 360 - 180
