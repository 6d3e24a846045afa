"""Planned flights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from .task import RING, Task
from .wind import Wind

CORNER_HOLD_S = 0.2
"""Any hold makes PX4 stop at a waypoint. Without one it would cut a shallow corner at speed."""


class Leg(str, Enum):
    """How a waypoint is reached."""

    START = "start"
    TAKEOFF = "takeoff"
    UNDER_ROTOR = "under_rotor"
    VERTICAL = "vertical"
    TRANSIT = "transit"
    RING = "ring"
    LAND = "land"

    @property
    def level(self) -> bool:
        return self in (Leg.UNDER_ROTOR, Leg.TRANSIT, Leg.RING)


class Waypoint(NamedTuple):
    """A stop, in the farm's frame, with `z` above the sea (0 under the paper profile).

    `speed` is the ground speed of the leg that ends here. `time_s` and `energy_wh` count from
    arming to leaving this waypoint. `photo` names the turbine photographed after the hold, and
    `task_name` the task that the photo belongs to.
    """

    x: float
    y: float
    z: float
    leg: Leg
    hold_s: float = 0.0
    photo: str | None = None
    speed: float = 0.0
    time_s: float = 0.0
    energy_wh: float = 0.0
    task_name: str = RING

    @property
    def task(self) -> Task | None:
        return None if self.photo is None else Task(self.photo, self.task_name)


def item_count(waypoints: Sequence[Waypoint]) -> int:
    """How many mission items fly these waypoints: each stop, speed, photo and camera aim."""
    legs = waypoints[1:]
    photos = [(point.photo, point.z) for point in legs if point.photo is not None]
    aims = len(set(photos)) + len({turbine for turbine, _ in photos})
    return len(legs) + sum(point.leg.level for point in legs) + len(photos) + aims


@dataclass(frozen=True)
class Sortie:
    """One flight on one battery. The first waypoint is where it starts, the last is the dock."""

    dock: str
    turbines: tuple[str, ...]
    waypoints: tuple[Waypoint, ...]
    wind: Wind
    worst_wh: float
    """The energy if the wind is wrong by the margin, or drops. This must fit the battery."""

    @property
    def tasks(self) -> tuple[Task, ...]:
        """In the order flown."""
        return tuple(dict.fromkeys(task for point in self.waypoints if (task := point.task)))

    @property
    def duration_s(self) -> float:
        return self.waypoints[-1].time_s

    @property
    def energy_wh(self) -> float:
        return self.waypoints[-1].energy_wh


@dataclass(frozen=True)
class Routes:
    """The sorties for one wind, and the turbines that are out of reach in it."""

    wind: Wind
    sorties: tuple[Sortie, ...]
    waiting: tuple[str, ...]
    method: str = "optimal"
