"""What was flown."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from .errors import counted, name_some
from .sortie import Sortie
from .task import RING, Task

Outcome = Literal["completed", "recalled", "failed", "in_progress"]
"""No journal stores `in_progress`. It is how a reader sees a flight that has not ended yet."""


@dataclass(frozen=True)
class Photo:
    """One photo, with its height above the sea.

    `observed` is false if the pilot was not listening at that moment: the position is then the
    planned one, and the time is estimated from the plan.
    """

    turbine: str
    time_s: float
    lat: float
    lon: float
    height_m: float
    observed: bool
    task_name: str = RING
    blade: int | None = None
    side: str | None = None
    radius_m: float | None = None
    """With `blade` and `side`, what a photo of a scan was aimed at, in metres from the root."""
    confirmed: bool = False
    """Whether the camera itself reported it. If not, only its mission item is known to have run."""
    heading_deg: float | None = None
    pitch_deg: float | None = None
    """With `heading_deg`, where the camera pointed, if it said."""
    image_index: int | None = None
    file_url: str = ""
    file: str | None = None
    """The fetched image, as a path from the run's folder."""

    @property
    def task(self) -> Task:
        return Task(self.turbine, self.task_name)


@dataclass(frozen=True)
class Alarm:
    """A condition, from the moment that it reached the `level` of "warn" or "error"."""

    dock: str
    time_s: float
    reason: str
    level: str
    detail: str


@dataclass(frozen=True)
class Flight:
    """One flight, from arming to disarming. Times are on the pilot's clock."""

    dock: str
    number: int
    plan: Sortie
    turbines: tuple[str, ...]
    """Those finished."""
    outcome: Outcome
    reason: str
    started_s: float
    flown_s: float
    battery_left: float
    tlog: str
    """A path from the run's folder."""
    photos: tuple[Photo, ...] = ()
    last_position: tuple[float, float, float] | None = None
    """Latitude, longitude and height above the sea, as last recorded."""
    first_image: int | None = None
    """The camera's index for its first image; None if no camera confirms its photos."""
    landed: str | None = None
    """Where a simulator saw it come down: "dock", "alternate" or "sea"."""


@dataclass(frozen=True)
class Summary:
    """A campaign so far. `reasons` says, by dock, why work remains or what fault stands."""

    inspected: tuple[str, ...]
    remaining: tuple[str, ...]
    flights: tuple[Flight, ...]
    reasons: dict[str, str]
    wind_source: str = ""
    alarms: tuple[Alarm, ...] = ()
    stopped_s: float = 0.0
    """How long turbines stood parked for it, added up."""
    coverage: dict[str, float] = field(default_factory=dict)
    """By turbine, the share of its blades that the photos taken show. It is empty for rings."""

    @property
    def unconfirmed(self) -> tuple[Photo, ...]:
        """The photos that no camera reported, and which may therefore not exist."""
        return tuple(p for flight in self.flights for p in flight.photos if not p.confirmed)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader must know before trusting `inspected`, in whole sentences."""
        if not (photos := self.unconfirmed):
            return ()
        turbines = name_some(dict.fromkeys(photo.turbine for photo in photos), 6)
        total = counted(sum(len(flight.photos) for flight in self.flights), "photo")
        return (
            f"Unconfirmed photos: {len(photos):,} of {total}, at {turbines}. The drone ran their "
            "mission items, but no camera reported them, so the images may not exist.",
        )
