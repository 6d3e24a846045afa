"""What a page says beyond the site itself, and the headlines that several pages share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..model.campaign import Alarm
from ..model.site import Site
from . import wording as say
from .margins import Clearance
from .page import Card, Tone
from .sortie_view import SortieView
from .turbine_view import TurbineView


@dataclass(frozen=True)
class PageContent:
    """`progress` has a line for each dock. `data` is added to what the scripts see."""

    kind: str
    title: str
    cards: Sequence[Card]
    notes: Sequence[str] = ()
    sorties: Sequence[SortieView] = ()
    clearances: Sequence[Clearance] = ()
    progress: dict[str, str] = field(default_factory=dict)
    data: dict[str, Any] = field(default_factory=dict)
    turbines: Sequence[TurbineView] = ()
    alarms: Sequence[Alarm] = ()


def docks_card(site: Site) -> Card:
    if site.proven_optimal:
        return Card("Docks", f"{len(site.docks):,}", "Proven to be the fewest possible")
    how = "The published heuristic. " if site.allocation.method == "paper" else ""
    cut = "The time limit cut the search. " if site.allocation.time_limited else ""
    bound = f"No site can have fewer than {site.lower_bound:,}"
    return Card("Docks", f"{len(site.docks):,}", how + cut + bound)


def battery_cards(site: Site, sorties: Sequence[SortieView]) -> list[Card]:
    if not sorties:
        return []
    lowest = min(sorties, key=lambda sortie: sortie.battery_left)
    reserve = site.config.battery.reserve_fraction
    detail = f"{lowest.name}. The reserve is {say.percent(reserve)}"
    tone: Tone = "plain" if lowest.battery_left >= reserve - 1e-9 else "warn"
    return [Card("Least battery left", say.percent(lowest.battery_left), detail, tone)]


def clearance_cards(label: str, clearances: Sequence[Clearance]) -> list[Card]:
    if not clearances:
        return []
    tightest = min(clearances, key=lambda gap: gap.spare_m)
    where = f", at {tightest.where}" if tightest.where else ""
    detail = f"{tightest.kind}{where}. At least {tightest.needed_m:g} m is needed"
    tone: Tone = "plain" if tightest.kept else "bad"
    return [Card(label, say.distance(tightest.least_m), detail, tone)]
