"""The page from `sim` and `demo`: what was flown, what is left and why, and how close it came."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ..model.campaign import Flight, Summary
from ..model.errors import counted, name_some
from ..model.site import Site
from ..model.wind import WindRecord
from . import wording as say
from .content import PageContent, battery_cards, clearance_cards
from .margins import least_of_each
from .page import Card, Tone
from .site_view import SiteView
from .sortie_view import SortieView
from .tracks import SILENCE_S, Flown, closest_approach
from .wind_view import series

_MOST_NOTES = 6


def run_content(
    view: SiteView, summary: Summary, record: WindRecord | None, run_dir: Path
) -> PageContent:
    site, asked = view.site, {*summary.inspected, *summary.remaining}
    flights = sorted(summary.flights, key=lambda flight: (flight.started_s, flight.dock))
    start_s = min((flight.started_s for flight in flights), default=0.0)
    end_s = max((flight.started_s + flight.flown_s for flight in flights), default=0.0)
    sorties = [_flown(site, flight, run_dir) for flight in flights]
    tracks = [sortie.track for sortie in sorties if sortie.track]
    clearances = least_of_each(
        [*(gap for s in sorties for gap in s.clearances), *closest_approach(site, tracks)]
    )
    measured = series(record, start_s, end_s) if record is not None and flights else []
    planned = [
        [f.started_s - start_s, f.plan.wind.speed, f.plan.wind.from_deg, None] for f in flights
    ]
    data = {
        "sorties": [sortie.data(view, start_s) for sortie in sorties],
        "wind": measured or planned,
        "run": {
            "seconds": max(end_s - start_s, 1.0),
            "inspectedAt": _inspected_at(site, summary, start_s),
            "idle": [k for k, dock in enumerate(site.docks) if asked.isdisjoint(dock.turbines)],
            "limit": site.config.wind.max_mean_m_s,
            "gustLimit": site.config.wind.max_gust_m_s,
            "windName": f"Wind at {'hub height' if measured else 'each take-off'}, m/s",
        },
    }
    cards = [
        *_cards(site, summary, end_s - start_s),
        *battery_cards(site, sorties),
        *clearance_cards("Tightest clearance", clearances),
    ]
    title = f"{len(summary.inspected):,} of {counted(len(asked), 'turbine')} inspected"
    progress = _progress(site, summary)
    notes = _notes(site, summary, progress, sorties)
    return PageContent("Campaign", title, cards, notes, sorties, clearances, progress, data)


def _flown(site: Site, flight: Flight, run_dir: Path) -> SortieView:
    track = Flown.read(site, flight, run_dir)
    clearances = track.clearances(site, flight.plan.rotors) if track else []
    return SortieView(site, flight.plan, flight.number, clearances, flight, track)


def _inspected_at(site: Site, summary: Summary, start_s: float) -> dict[int, float]:
    """By turbine: its last photo, or failing that the end of the flight that finished it."""
    times = dict.fromkeys(summary.inspected, start_s)
    for flight in summary.flights:
        landed_s = flight.started_s + flight.flown_s
        photos = {photo.turbine: min(photo.time_s, landed_s) for photo in flight.photos}
        times.update({n: photos.get(n, landed_s) for n in flight.turbines if n in times})
    return {site.farm.index[name]: time_s - start_s for name, time_s in times.items()}


def _cards(site: Site, summary: Summary, seconds: float) -> list[Card]:
    flights, left = summary.flights, len(summary.remaining)
    outcomes = Counter(flight.outcome for flight in flights)
    tone: Tone = "bad" if outcomes["failed"] else "plain"
    cards = [
        Card(
            "Left to do",
            counted(left, "turbine") if left else "Nothing",
            name_some(summary.remaining, 4) or "Every turbine of this run is done",
            "warn" if left else "good",
        ),
        Card(
            "Docks flown",
            f"{len({flight.dock for flight in flights}):,} of {len(site.docks):,}",
            name_some(dict.fromkeys(flight.dock for flight in flights), 4) or "No drone took off",
        ),
    ]
    if flights:
        airborne = say.duration(sum(flight.flown_s for flight in flights))
        counts = ", ".join(f"{count:,} {outcome}" for outcome, count in sorted(outcomes.items()))
        cards += [
            Card("Time taken", say.duration(seconds), f"{airborne} flown, by all drones"),
            Card("Flights", f"{len(flights):,}", counts, tone),
        ]
    return cards


def _progress(site: Site, summary: Summary) -> dict[str, str]:
    inspected, remaining, lines = set(summary.inspected), set(summary.remaining), {}
    for dock in site.docks:
        done, left = inspected.intersection(dock.turbines), remaining.intersection(dock.turbines)
        line = f"{len(done)} of {len(done | left)} inspected" if done | left else "Not in this run"
        if left:
            line += f"; left: {name_some(name for name in dock.turbines if name in left)}"
        if reason := summary.reasons.get(dock.id):
            line += f" ({reason})"
        lines[dock.id] = line
    return lines


def _notes(
    site: Site, summary: Summary, progress: dict[str, str], sorties: Sequence[SortieView]
) -> list[str]:
    remaining = set(summary.remaining)
    behind = [dock.id for dock in site.docks if remaining.intersection(dock.turbines)]
    notes = _few([f"Dock {dock}: {progress[dock]}." for dock in behind], "Docks")
    cut_short = [
        f"{s.name} {'failed' if s.flight.outcome == 'failed' else 'was recalled'}: "
        f"{s.flight.reason.rstrip('.') or 'no reason was recorded'}."
        for s in sorties
        if s.flight and s.flight.outcome != "completed"
    ]
    notes += _few(cut_short, "Flights")
    if unseen := sum(not _wholly_tracked(sortie) for sortie in sorties):
        notes.append(
            f"The track of {counted(unseen, 'flight')} is missing, whole or in part. "
            "Clearances are measured only where it was recorded."
        )
    return notes


def _few(notes: list[str], table: str) -> list[str]:
    more = len(notes) - _MOST_NOTES
    return notes if more <= 1 else [*notes[:_MOST_NOTES], f"{more} more are under {table}, below."]


def _wholly_tracked(sortie: SortieView) -> bool:
    if sortie.flight is None or sortie.track is None:
        return False
    began_s = sortie.flight.started_s
    return sortie.track.longest_silence_s(began_s, began_s + sortie.seconds) <= SILENCE_S
