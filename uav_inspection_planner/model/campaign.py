"""What was flown."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from .sortie import Sortie

Outcome = Literal["completed", "recalled", "failed"]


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


@dataclass(frozen=True)
class Summary:
    """A campaign so far. `reasons` says, by dock, why work remains or what fault stands."""

    inspected: tuple[str, ...]
    remaining: tuple[str, ...]
    flights: tuple[Flight, ...]
    reasons: dict[str, str]
    wind_source: str = ""
