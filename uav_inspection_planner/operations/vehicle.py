"""What the pilot needs of a drone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Protocol

from ..model.errors import PlannerError
from ..model.items import Fence, MissionItem

Clock = Callable[[], float]
"""Seconds, real or simulated."""


class VehicleError(PlannerError):
    """A request got no answer. It may or may not have taken effect."""


class VehicleRefusedError(VehicleError):
    """The autopilot answered no."""


class Mode(str, Enum):
    MISSION = "mission"
    HOLD = "hold"
    RETURN = "return"
    LAND = "land"
    OTHER = "other"


@dataclass(frozen=True)
class VehicleState:
    """The latest telemetry. Heights are above the sea; what is not known yet is NaN."""

    heard_s: float
    """When the position arrived, on the clock given to the vehicle."""
    boot_s: float
    """The autopilot's own time at that position."""
    system_id: int
    id_shared: bool
    """Whether a second autopilot on this link uses the same system id."""
    armed: bool
    in_air: bool
    healthy: bool
    """Whether it has a global position and a home, and its sensors pass."""
    mode: Mode
    lat: float
    lon: float
    height_m: float
    home_height_m: float
    ground_speed: float
    battery: float
    """The charge left, from 0 to 1, as the battery reports it."""
    mission_item: int
    """The index of the item in progress, as the autopilot reports it."""
    mission_count: int
    """How many items the autopilot says that it holds."""
    mission_finished: bool
    last_message: str = ""
    """The autopilot's latest warning, to explain a refusal."""


class Vehicle(Protocol):
    """Requests block until answered, and raise `VehicleError`. One thread makes them all."""

    def state(self) -> VehicleState | None:
        """Never blocks. None until an autopilot is heard.

        The state is that of the expected system if it was heard, and else of whichever was.
        """

    def upload_mission(
        self, items: Sequence[MissionItem], give_up: Callable[[], bool] | None = None
    ) -> None:
        """Replace the mission; item 0 becomes current, at once if a mission is being flown.

        When this returns, `state` speaks of the new mission. Once `give_up` returns true, no
        further item is sent and `VehicleError` is raised.
        """

    def download_mission(self) -> tuple[MissionItem, ...]: ...

    def upload_fence(self, fence: Fence) -> None: ...

    def download_fence(self) -> Fence: ...

    def get_parameter(self, name: str) -> float:
        """Read from the autopilot, never from a cache. An unknown name is an error."""

    def set_parameter(self, name: str, value: int | float) -> None:
        """The value's type, int or float, must be the parameter's."""

    def arm(self) -> None: ...

    def disarm(self) -> None:
        """Never forced: the autopilot refuses in the air."""

    def start_mission(self) -> None: ...

    def set_speed(self, ground_speed: float) -> None:
        """Change the present leg's speed. The mission's next speed item replaces it."""

    def start_log(self, path: Path) -> None:
        """Append the link's messages to a .tlog, stamped with the clock."""

    def stop_log(self) -> None: ...

    def close(self) -> None: ...
