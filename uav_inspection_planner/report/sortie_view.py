"""One sortie, planned or flown, as the page lists and draws it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ..model.campaign import Flight
from ..model.config import Config
from ..model.errors import counted
from ..model.site import Site
from ..model.sortie import Leg, Sortie, Waypoint
from . import wording as say
from .margins import Clearance
from .site_view import SiteView, rounded
from .tracks import Flown

_PHASES = {
    Leg.TAKEOFF: "Take-off and landing",
    Leg.UNDER_ROTOR: "Take-off and landing",
    Leg.LAND: "Take-off and landing",
    Leg.VERTICAL: "Climb and descent",
    Leg.TRANSIT: "Transit",
    Leg.RING: "Photos",
    Leg.SCAN: "Photos",
    Leg.TRANSFER: "Between passes",
}
_LANDINGS = {"dock": "on its dock", "alternate": "on the alternate point", "sea": "in the sea"}


@dataclass(frozen=True, eq=False)
class SortieView:
    """`number` counts a dock's sorties from 1. Only one that was flown has a `flight`."""

    site: Site
    sortie: Sortie
    number: int
    clearances: Sequence[Clearance]
    flight: Flight | None = None
    track: Flown | None = None

    @property
    def name(self) -> str:
        return f"{'Flight' if self.flight else 'Sortie'} {self.number} from {self.sortie.dock}"

    @property
    def turbines(self) -> tuple[str, ...]:
        return (self.flight or self.sortie).turbines

    @property
    def seconds(self) -> float:
        return self.flight.flown_s if self.flight else self.sortie.duration_s

    @property
    def landing(self) -> str:
        """Where a simulator saw it come down, if one did."""
        landed = self.flight and self.flight.landed
        return _LANDINGS.get(landed, landed) if landed else ""

    @property
    def battery_left(self) -> float:
        if self.flight:
            return self.flight.battery_left
        return 1 - _drain(self.site.config, self.sortie.waypoints[-1])

    def data(self, view: SiteView, run_start_s: float = 0.0) -> dict[str, Any]:
        """`start` counts from the run's start, and every other time from the sortie's."""
        index, points = self.site.farm.index, self.sortie.waypoints
        began_s = self.flight.started_s if self.flight else run_start_s
        pieces = self.track.pieces() if self.track else []
        return {
            "name": self.name,
            "facts": self._facts(),
            "dock": view.number[self.sortie.dock],
            "turbines": [index[name] for name in self.sortie.turbines if name in index],
            "start": began_s - run_start_s,
            "seconds": self.seconds,
            "outcome": self.flight and self.flight.outcome,
            "path": self._path(),
            "landed": self.flight and self.flight.landed,
            "photos": [
                (round(p.time_s), round(p.z), index[p.photo]) for p in points if p.photo in index
            ],
            "budget": self._budget(),
            "track": [rounded(piece - (began_s, 0, 0, 0)) for piece in pieces],
            "battery": rounded(self.track.battery - (began_s, 0), 2) if self.track else [],
        }

    def _path(self) -> list[list[float]]:
        """Rows of time, x, y, height, ground speed and battery left, on reaching each stop."""
        config = self.site.config
        charge = self.track.battery[0, 1] if self.track and len(self.track.battery) else 1.0
        return [
            [
                *(round(value, 1) for value in (p.time_s - p.hold_s, p.x, p.y, p.z, p.speed)),
                round(charge - _drain(config, p), 3),
            ]
            for p in self.sortie.waypoints
        ]

    def _budget(self) -> dict[str, Any]:
        battery, sortie = self.site.config.battery, self.sortie
        parts: dict[str, float] = dict.fromkeys(_PHASES.values(), 0.0)
        if battery.endurance_min is None:
            unit, whole = "Wh", battery.capacity_wh
            for before, point in pairwise(sortie.waypoints):
                parts[_PHASES[point.leg]] += point.energy_wh - before.energy_wh
            parts["Wind margin"] = sortie.worst_wh - sortie.energy_wh
        else:
            unit, whole = "min", battery.endurance_min
            parts["Transit"] = sortie.duration_s / 60
        parts["Spare"] = whole * (1 - battery.reserve_fraction) - sum(parts.values())
        parts["Reserve"] = whole * battery.reserve_fraction
        return {"unit": unit, "parts": [(k, round(v, 2)) for k, v in parts.items() if v >= 0.005]}

    def _facts(self) -> str:
        sortie, flight = self.sortie, self.flight
        facts = [
            f"Planned for {', '.join(sortie.turbines) or 'no turbine'}: "
            f"{say.duration(sortie.duration_s)} and {sortie.energy_wh:.1f} Wh "
            f"in {say.wind(sortie.wind)}"
        ]
        if flight:
            why = f": {flight.reason.rstrip('.')}" if flight.reason else ""
            facts += [
                f"{flight.outcome.capitalize().replace('_', ' ')}{why}",
                f"It flew {say.duration(flight.flown_s)} and took "
                + counted(len(flight.photos), "photo"),
            ]
            if self.landing:
                facts.append(f"It came down {self.landing}")
            if self.track is None:
                facts.append("No track was recorded")
        facts += [
            f"It {'came' if flight else 'may come'} within {say.distance(gap.least_m)} "
            f"of the blades of {gap.where}"
            for gap in self.clearances
            if gap.rule == "blades"
        ]
        return ". ".join(facts) + "."


def numbered(sorties: Sequence[Sortie]) -> list[int]:
    """Each sortie's place among its dock's."""
    seen: Counter[str] = Counter()
    numbers = []
    for sortie in sorties:
        seen[sortie.dock] += 1
        numbers.append(seen[sortie.dock])
    return numbers


def _drain(config: Config, point: Waypoint) -> float:
    """The share of a full battery used by a waypoint. The paper profile counts minutes."""
    battery = config.battery
    if battery.endurance_min is None:
        return point.energy_wh / battery.capacity_wh
    return point.time_s / 60 / battery.endurance_min
