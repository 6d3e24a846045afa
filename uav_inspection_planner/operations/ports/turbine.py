"""What the pilot needs of the turbines."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ...model.errors import InputError
from ...model.pose import RotorPose
from .status_keys import StatusKeys

_SAME_PITCH_DEG = 2.0
_LEAST_MOVE_DEG = 0.2


@dataclass(frozen=True)
class TurbineStatus:
    """`pose` is None unless the rotor is parked and locked.

    `held` is whether a pilot's request to park is in force, so that nobody restarts the turbine.
    """

    pose: RotorPose | None = None
    held: bool = False
    crew_present: bool = False
    pitch_spread_deg: float = 0.0
    fault: str = ""

    @staticmethod
    def from_values(values: Mapping[str, str]) -> TurbineStatus:
        """Read a status's keys. Raises ValueError, naming the key, for one that is not sound."""
        keys, pose, spread = StatusKeys(values), None, 0.0
        if keys.one_of("rotor", "turning", "parked") == "parked":
            pitches = [keys.number(f"pitch_{blade}_deg") for blade in (1, 2, 3)]
            angles = keys.number("yaw_deg"), keys.number("azimuth_deg")
            try:
                pose = RotorPose(*angles, keys.number("error_deg", 1.0), sum(pitches) / 3)
            except InputError as error:
                raise ValueError(str(error)) from None
            spread = max(pitches) - min(pitches)
        flags = keys.flag("held"), keys.flag("crew_present")
        return TurbineStatus(pose, *flags, spread, values.get("fault", "").strip())

    def to_values(self) -> dict[str, str]:
        values: dict[str, object] = {"rotor": "turning" if self.pose is None else "parked"}
        if pose := self.pose:
            values |= {
                name: getattr(pose, name) for name in ("yaw_deg", "azimuth_deg", "error_deg")
            }
            values |= {f"pitch_{blade}_deg": pose.pitch_deg for blade in (1, 2, 3)}
        values |= {"held": self.held, "crew_present": self.crew_present}
        return {key: str(value).lower() for key, value in values.items()} | {"fault": self.fault}

    @property
    def unfit(self) -> str:
        """Why no drone may rely on this rotor; empty if one may."""
        if self.fault:
            return f"reports a fault ({self.fault})"
        if self.pose is None:
            return "is not parked and locked"
        if not self.held:
            return "is not held for the pilot"
        if not self.pose.feathered or self.pitch_spread_deg > _SAME_PITCH_DEG:
            return "has a blade that is not feathered"
        return ""

    def left(self, planned: RotorPose) -> str:
        """How the rotor differs from a sortie's planned pose; empty if it does not."""
        if self.pose is None or self.unfit:
            return self.unfit
        turned = max(planned.error_deg / 2, _LEAST_MOVE_DEG)
        for name, most in (("yaw", turned), ("azimuth", turned), ("pitch", _SAME_PITCH_DEG)):
            change = getattr(self.pose, f"{name}_deg") - getattr(planned, f"{name}_deg")
            if (degrees := abs((change + 180) % 360 - 180)) > most:
                return f"has changed its {name} by {degrees:.1f}°"
        return "is less sure of its pose" if self.pose.error_deg > planned.error_deg else ""


class HeardTurbine(NamedTuple):
    status: TurbineStatus
    heard_s: float


class TurbineFeed(dict[str, HeardTurbine]):
    """The last status of each turbine, by its id. One thread calls `hear`, and any may read."""

    def hear(self, now: float, turbine: str, status: TurbineStatus) -> None:
        self[turbine] = HeardTurbine(status, now)

    def hear_values(self, now: float, turbine: str, values: Mapping[str, str]) -> None:
        """A status that cannot be read is a fault, and may hide a crew."""
        try:
            status = TurbineStatus.from_values(values)
        except ValueError as error:
            crew = values.get("crew_present", "").strip().lower() != "false"
            status = TurbineStatus(held=True, crew_present=crew, fault=str(error))
        self.hear(now, turbine, status)

    def fresh(self, turbine: str, now: float, within_s: float) -> TurbineStatus | None:
        status, heard_s = self.get(turbine) or (None, -math.inf)
        return status if now - heard_s <= within_s else None


class TurbinePort(Protocol):
    """Each request is sent once, without waiting. Only status shows what came of it."""

    feed: TurbineFeed

    def park(self, turbine: str, pose: RotorPose) -> None: ...

    def release(self, turbine: str) -> None: ...
