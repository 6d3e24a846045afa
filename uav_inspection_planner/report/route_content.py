"""The page from `route`: how long the farm takes in one wind, and what must wait."""

from __future__ import annotations

from collections import defaultdict

from ..model.errors import counted, name_some
from ..model.sortie import Routes
from ..planning.scans.scan import TARGET_COVERAGE
from . import wording as say
from .content import PageContent, battery_cards, clearance_cards, docks_card
from .margins import check_sortie, least_of_each
from .page import Card, Tone
from .scan_view import OUT_OF_REACH, scan_warnings, stopped_s, waiting_by_reason
from .site_view import SiteView
from .sortie_view import SortieView, numbered


def route_content(view: SiteView, routes: Routes) -> PageContent:
    site, wind = view.site, routes.wind
    sorties, notes = [], _wind_notes(view, routes)
    for sortie, number in zip(routes.sorties, numbered(routes.sorties), strict=True):
        clearances, faults = check_sortie(site, sortie)
        sorties.append(SortieView(site, sortie, number, clearances))
        if faults:
            notes.append(f"Do not fly sortie {number} from {sortie.dock}: {name_some(faults, 3)}")
    clearances = least_of_each(gap for sortie in sorties for gap in sortie.clearances)
    progress, longest = _by_dock(view, routes)
    waiting = len(routes.waiting)
    why = "The notes say why" if routes.reasons else "Out of reach in this wind"
    cards = [
        docks_card(site),
        *longest,
        Card(
            "Waiting",
            counted(waiting, "turbine") if waiting else "None",
            why if waiting else "Every turbine is in reach",
            "warn" if waiting else "good",
        ),
        *_scan_cards(view, routes),
        *battery_cards(site, sorties),
        *clearance_cards("Worst-case clearance", clearances),
    ]
    data = {
        "sorties": [sortie.data(view) for sortie in sorties],
        "waiting": [site.farm.index[name] for name in routes.waiting],
        "wind": [[0, wind.speed, wind.from_deg, None]],
    }
    covered = f"{len(site.farm) - waiting:,} of " if waiting else ""
    title = (
        f"{counted(len(sorties), 'sortie')} for {covered}{counted(len(site.farm), 'turbine')}"
        f" in {say.wind(wind)}"
    )
    return PageContent(
        "Sorties for one wind", title, cards, notes, sorties, clearances, progress, data
    )


def _scan_cards(view: SiteView, routes: Routes) -> list[Card]:
    cards = []
    if routes.coverage:
        share, name = min((seen.share, name) for name, seen in routes.coverage.items())
        detail = f"Of the blades of {name}, at {view.site.config.scan.resolution_mm:g} mm a pixel"
        tone: Tone = "good" if share >= TARGET_COVERAGE else "warn"
        cards.append(Card("Least coverage", say.share_text(share), detail, tone))
    if stopped := stopped_s(view.site, routes):
        detail = f"Summed over {counted(len(stopped), 'turbine')}, with battery changes"
        cards.append(Card("Turbines stopped", say.duration(sum(stopped.values())), detail))
    return cards


def _by_dock(view: SiteView, routes: Routes) -> tuple[dict[str, str], list[Card]]:
    """A line for each dock, and a headline for the one that takes longest."""
    change_s, waiting = view.site.config.battery.change_min * 60, set(routes.waiting)
    durations = defaultdict(list)
    for sortie in routes.sorties:
        durations[sortie.dock].append(sortie.duration_s)
    total_s = {dock: sum(each) + change_s * (len(each) - 1) for dock, each in durations.items()}
    lines = {}
    for dock in view.site.docks:
        line = counted(len(durations[dock.id]), "sortie")
        if dock.id in total_s:
            line += f" in {say.duration(total_s[dock.id])}"
        if held := [name for name in dock.turbines if name in waiting]:
            line += f"; waiting: {', '.join(held)}"
        lines[dock.id] = line
    if not total_s:
        return lines, []
    slowest = max(total_s, key=total_s.__getitem__)
    detail = f"All docks at once, with battery changes. {slowest} takes longest"
    return lines, [Card("Time to inspect", say.duration(total_s[slowest]), detail)]


def _wind_notes(view: SiteView, routes: Routes) -> list[str]:
    notes, limit = [], view.site.config.wind.max_mean_m_s
    if routes.wind.speed > limit + 1e-9:
        notes.append(f"This wind is over the limit of {limit:g} m/s, so no pilot would launch.")
    for why, names in waiting_by_reason(routes).items():
        if why == OUT_OF_REACH:
            notes.append(f"No sortie to these fits the battery in this wind: {name_some(names)}.")
        else:
            notes.append(f"Waiting, since {why}: {name_some(names)}.")
    return notes + [f"{line[0].upper()}{line[1:]}." for line in scan_warnings(view.site, routes)]
