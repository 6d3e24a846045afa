"""Planned flights."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

from .pose import Rotors
from .sight import Unseen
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
    TRANSFER = "transfer"
    """A straight line at any slope, from stop to stop, beside a parked rotor."""
    SCAN = "scan"
    """From one photo of a pass to the next. The drone stops only where there is a hold."""

    @property
    def sloping(self) -> bool:
        return self in (Leg.TRANSFER, Leg.SCAN)

    @property
    def level(self) -> bool:
        return self in (Leg.UNDER_ROTOR, Leg.TRANSIT, Leg.RING)


class Waypoint(NamedTuple):
    """A stop, in the farm's frame, with `z` above the sea (0 under the paper profile).

    `speed` is the ground speed of the leg that ends here. `time_s` and `energy_wh` count from
    arming to leaving this waypoint. `photo` names the turbine photographed after the hold, and
    `task_name` the task that the photo belongs to. A photo of a blade also has the `blade` (1-3),
    its `side`, the `radius_m` from its root, the true `heading_deg`, and `pitch_deg` up from level.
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
    blade: int | None = None
    side: str | None = None
    radius_m: float | None = None
    heading_deg: float | None = None
    pitch_deg: float | None = None

    @property
    def task(self) -> Task | None:
        return None if self.photo is None else Task(self.photo, self.task_name)


def sets_speed(before: Waypoint, point: Waypoint) -> bool:
    """Whether the leg to `point` needs a speed item. A straight stretch of a pass needs one."""
    along_pass = point.leg is Leg.SCAN and before.leg is Leg.SCAN and not before.hold_s
    return (point.leg.level or point.leg.sloping) and not along_pass


def starts_pass(point: Waypoint) -> bool:
    return point.pitch_deg is not None and point.leg is not Leg.SCAN


def item_count(waypoints: Sequence[Waypoint]) -> int:
    """How many mission items fly these waypoints: each stop, speed, photo and camera aim."""
    legs = waypoints[1:]
    photos = [point for point in legs if point.photo is not None]
    rings = {(point.photo, point.z) for point in photos if point.pitch_deg is None}
    aims = len(rings) + len({turbine for turbine, _ in rings}) + 2 * sum(map(starts_pass, photos))
    return len(legs) + sum(sets_speed(*leg) for leg in pairwise(waypoints)) + len(photos) + aims


@dataclass(frozen=True)
class Sortie:
    """One flight on one battery. The first waypoint is where it starts, the last is the dock."""

    dock: str
    turbines: tuple[str, ...]
    """Their ids, in the order flown."""
    waypoints: tuple[Waypoint, ...]
    wind: Wind
    """The wind that its speeds, time and energy were planned for."""
    worst_wh: float
    """The energy if the wind is wrong by the margin, or drops. This must fit the battery."""
    rotors: Rotors = field(default_factory=dict, hash=False)
    """The poses that it relies on: of the turbines scanned, and the dock's if it needs parking."""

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
class Coverage:
    """What the planned photos of one turbine see, in the pose that it reported."""

    share: float
    """Of the skin, at `scan.resolution_mm` or finer."""
    resolution_mm: float | None
    """At which 95 % of the skin is seen, or None if that much is not seen at all."""
    unseen: tuple[Unseen, ...]
    """The stretches of blade that no photo shows."""
    blocked: tuple[str, ...] = ()
    """The passes that cannot be flown in this pose. They are in no sortie."""
    partial: tuple[str, ...] = ()
    """The passes that are flown, but cut short in this pose."""


@dataclass(frozen=True)
class Routes:
    """The sorties for one wind, and the turbines with work that must wait.

    `reasons` says why a turbine waits, where it is not merely out of reach in this wind.
    `coverage` has each turbine that a scan was planned for, and `rotors` the poses given.
    """

    wind: Wind
    sorties: tuple[Sortie, ...]
    waiting: tuple[str, ...]
    method: str = "optimal"
    reasons: Mapping[str, str] = field(default_factory=dict, hash=False)
    coverage: Mapping[str, Coverage] = field(default_factory=dict, hash=False)
    rotors: Rotors = field(default_factory=dict, hash=False)
    missing_photos: Mapping[str, tuple[float, ...]] = field(default_factory=dict, hash=False)
    """For each partial ring, the true bearings from its tower of the photos that are left out."""
