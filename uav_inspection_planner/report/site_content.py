"""The page from `place`: how many docks, and where."""

from __future__ import annotations

from ..model.errors import counted, name_some
from ..model.wind import WindRecord
from . import wording as say
from .content import PageContent, docks_card
from .page import Card
from .site_view import SiteView
from .wind_view import within_limits


def site_content(view: SiteView, record: WindRecord | None) -> PageContent:
    site, limits = view.site, view.site.config.wind
    sizes = [len(dock.turbines) for dock in site.docks]
    farthest_m, dock_id = max(zip(view.farthest_m, view.number, strict=True))
    cards = [
        docks_card(site),
        Card(
            "Turbines per dock",
            f"{min(sizes)} to {max(sizes)}" if min(sizes) < max(sizes) else str(sizes[0]),
            "Its own included",
        ),
        Card("Farthest turbine", say.distance(farthest_m), f"From its dock, {dock_id}"),
        Card(
            "Wind limit",
            f"{limits.max_mean_m_s:g} m/s",
            f"The mean at hub height, with gusts up to {limits.max_gust_m_s:g} m/s",
        ),
    ]
    if record is not None:
        share = say.percent(within_limits(record, limits))
        cards.append(Card("Wind within limits", share, "Of the record, by day and by night"))
    if len(site.docks) > 1 and site.config.placement.radio != "off":
        networks = counted(len(site.docks) - len(view.links), "network")
        reach = say.distance(site.config.placement.radio_range_m)
        cards.append(Card("Radio", networks, f"With links of up to {reach}"))
    if parked := [dock.id for dock in site.docks if dock.needs_parking]:
        detail = f"Their rotors stop for each flight: {name_some(parked, 5)}"
        cards.append(Card("Need parking", counted(len(parked), "dock"), detail, "warn"))
    if site.config.scans:
        detail = f"At {site.config.scan.resolution_mm:g} mm a pixel, with each rotor parked"
        cards.append(Card("Inspection", "Blade scans", detail))
    notes = []
    if any(map(site.is_generic, site.farm.ids)):
        notes.append("Some turbines have the generic shape. A real pilot refuses to scan on it.")
    serve = "serves" if len(site.docks) == 1 else "serve"
    title = f"{counted(len(site.docks), 'dock')} {serve} {counted(sum(sizes), 'turbine')}"
    return PageContent("Dock placement", title, cards, notes)
