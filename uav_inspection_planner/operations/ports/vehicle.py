"""What the pilot needs of a drone."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from enum import Enum, IntEnum
from pathlib import Path
from typing import NamedTuple, Protocol

from ...model.config import Config
from ...model.errors import PlannerError
from ...model.items import Fence, MissionItem


class VehicleError(PlannerError):
    """A request got no answer. It may or may not have taken effect."""


class VehicleRefusedError(VehicleError):
    """The autopilot answered no."""


class Mode(str, Enum):
    MISSION = "mission"
    HOLD = "hold"
    RETURN = "return"
    LAND = "land"
    POSITION = "position"
    OTHER = "other"


class Fix(IntEnum):
    NONE = 0
    THREE_D = 1
    RTK = 2

    @property
    def label(self) -> str:
        """As the config and the status spell it."""
        return ("none", "3d", "rtk")[self]


class VehicleState(NamedTuple):
    """The latest telemetry. Heights are above the sea; what is not known yet is NaN."""

    heard_s: float
    """When any telemetry last arrived, on the steady clock that was given to the vehicle."""
    position_s: float
    """When the position arrived. A drone with no fix is heard, but sends none."""
    boot_s: float
    """The autopilot's own time at that position."""
    system_id: int
    id_shared: bool
    """Whether a second autopilot on this link uses the same system id."""
    armed: bool
    in_air: bool
    healthy: bool
    """Whether it has a global position and a home, and its sensors pass."""
    fix: Fix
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
    mission_id: int = 0
    """Changes when the mission does; 0 if the autopilot does not say."""
    mission_refused: bool = False
    """Whether the autopilot has called the mission that it holds invalid."""
    voltage: float = math.nan
    geoid_m: float = math.nan
    """The height of the sea above the WGS 84 ellipsoid, as the GNSS receiver has it."""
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

    def find_mission(self, candidates: Sequence[Sequence[MissionItem]]) -> int | None:
        """Read the mission back, and give the index of the last candidate that equals it."""

    def upload_fence(self, fence: Fence) -> None: ...

    def holds_fence(self, fence: Fence) -> bool:
        """Read the fence back, and compare it."""

    def unsafe_parameters(self, config: Config, may_set: bool) -> list[str]:
        """A sentence for each parameter that breaks what the plans rely on.

        With `may_set`, each is first set and read back.
        """

    def is_simulator(self) -> bool: ...

    def arm(self) -> None:
        """Change to a mode that can be armed, and arm."""

    def hold(self) -> None:
        """Stop and hover."""

    def disarm(self) -> None:
        """Never forced: the autopilot refuses in the air."""

    def start_mission(self) -> None: ...

    def set_speed(self, ground_speed: float) -> None:
        """Change the present leg's speed. The mission's next speed item replaces it."""

    def start_log(self, path: Path, offset_s: float = 0.0) -> None:
        """Append the link's messages to a .tlog, stamped with the clock plus `offset_s`.

        Neither this nor `stop_log` waits for the disk.
        """

    def log_error(self) -> str:
        """Why the log in progress cannot be written; empty if it can."""

    def stop_log(self) -> None: ...

    def close(self) -> None: ...
