"""Which dock serves which turbines, and in what airspace. It changes at each placement."""

from __future__ import annotations

from dataclasses import dataclass

from .geo import LatLon


@dataclass(frozen=True)
class Dock:
    """A dock on the turbine `id`, serving `turbines` (its own included).

    Between cells its drone flies level at `transit_m` above the sea, inside the convex
    `territory`. The paper profile has neither. If it `needs_parking`, the blades come too low
    to fly under while they turn.
    """

    id: str
    turbines: tuple[str, ...]
    transit_m: float | None = None
    territory: tuple[LatLon, ...] = ()
    needs_parking: bool = False


@dataclass(frozen=True)
class Revision:
    """A site that another was placed from: its `Site.fingerprint`, its frame's origin, its docks.

    `change` names the step from it to the next site.
    """

    fingerprint: str
    origin: LatLon
    docks: tuple[Dock, ...]
    change: str


@dataclass(frozen=True)
class Allocation:
    """The docks, and how they were chosen. No valid allocation has fewer than `lower_bound`.

    `ring_m` is the radius of each turbine's photo ring. Its cell is that plus
    `config.airspace.gap_m`.
    """

    docks: tuple[Dock, ...]
    lower_bound: int
    method: str = "optimal"
    ring_m: tuple[float, ...] = ()
    design_winds: tuple[float, ...] = ()
    """The speed that range was judged in, for each compass sector clockwise from north."""
    time_limited: bool = False
    """Whether the time limit cut the search short."""
    unserved: tuple[str, ...] = ()
    """The turbines that no dock serves. They are still obstacles, and work that remains."""
    earlier: tuple[Revision, ...] = ()
    """The sites that led to this one, oldest first."""
