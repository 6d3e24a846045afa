"""The page from `sim` and `demo`: what was flown, what is left and why, and how close it came."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ..model.campaign import Flight, Summary
from ..model.errors import counted, name_some
from ..model.site import Site
from ..model.wind import WindRecord
from ..planning.scans.scan import TARGET_COVERAGE
from . import wording as say
from .content import PageContent, battery_cards, clearance_cards
from .margins import least_of_each
from .page import Card, Tone
from .site_view import SiteView
from .sortie_view import SortieView
from .tracks import SILENCE_S, Flown, closest_approach
from .turbine_view import turbine_views
from .wind_view import series

_MOST_NOTES = 6
_LEAST_SPAN_S = 60.0


def run_content(
    view: SiteView, summary: Summary, record: WindRecord | None, run_dir: Path, page_dir: Path
) -> PageContent:
    site, asked = view.site, {*summary.inspected, *summary.remaining}
    flights = sorted(summary.flights, key=lambda flight: (flight.started_s, flight.dock))
    flown_s = [t for f in flights for t in (f.started_s, f.started_s + f.flown_s)]
    times = [*flown_s, *(alarm.time_s for alarm in summary.alarms)]
    start_s, end_s = min(times, default=0.0), max(times, default=0.0)
    if not flights:
        end_s = max(end_s, start_s + _LEAST_SPAN_S)
    sorties = [_flown(site, flight, run_dir) for flight in flights]
    tracks = [sortie.track for sortie in sorties if sortie.track]
    clearances = least_of_each(
        [*(gap for s in sorties for gap in s.clearances), *closest_approach(site, tracks)]
    )
    measured = series(record, start_s, end_s) if record is not None and times else []
    planned = [
        [f.started_s - start_s, f.plan.wind.speed, f.plan.wind.from_deg, None] for f in flights
    ]
    place = "each take-off" if planned and not measured else "hub height"
    turbines = turbine_views(site, summary, flights, run_dir, page_dir)
    data = {
        "sorties": [sortie.data(view, start_s) for sortie in sorties],
        "inspections": [turbine.data for turbine in turbines],
        "wantedMm": site.config.scan.resolution_mm,
        "wind": measured or planned,
        "run": {
            "seconds": max(end_s - start_s, 1.0),
            "began": say.moment(start_s),
            "alarms": [
                (view.number[a.dock], a.time_s - start_s, a.level, f"{a.reason}: {a.detail}")
                for a in summary.alarms
            ],
            "inspectedAt": _inspected_at(site, summary, start_s),
            "idle": [k for k, dock in enumerate(site.docks) if asked.isdisjoint(dock.turbines)],
            "limit": site.config.wind.max_mean_m_s,
            "gustLimit": site.config.wind.max_gust_m_s,
            "windName": f"Wind at {place}, m/s",
        },
    }
    cards = [
        *_cards(site, summary, max(flown_s, default=0) - min(flown_s, default=0)),
        *_photo_cards(site, summary),
        *battery_cards(site, sorties),
        *clearance_cards("Tightest clearance", clearances),
    ]
    title = f"{len(summary.inspected):,} of {counted(len(asked), 'turbine')} inspected"
    progress = _progress(site, summary)
    notes = [
        *summary.warnings,
        *_notes(site, summary, progress, sorties),
        *_site_notes(view, summary),
    ]
    return PageContent(
        "Campaign",
        title,
        cards,
        notes,
        sorties,
        clearances,
        progress,
        data,
        turbines,
        summary.alarms,
    )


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
    index = site.farm.index
    return {index[name]: time_s - start_s for name, time_s in times.items() if name in index}


def _cards(site: Site, summary: Summary, seconds: float) -> list[Card]:
    flights, left = summary.flights, len(summary.remaining)
    outcomes = Counter(flight.outcome.replace("_", " ") for flight in flights)
    flew = {flight.dock for flight in flights}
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
            f"{len(flew):,} of {len(flew | {dock.id for dock in site.docks}):,}",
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


def _photo_cards(site: Site, summary: Summary) -> list[Card]:
    photos = [photo for flight in summary.flights for photo in flight.photos]
    cards = []
    if unconfirmed := len(summary.unconfirmed):
        cards.append(Card("Photos", f"{len(photos):,}", f"{unconfirmed:,} unconfirmed", "warn"))
    elif photos:
        files = counted(sum(photo.file is not None for photo in photos), "image file")
        cards.append(Card("Photos", f"{len(photos):,}", f"All confirmed by a camera; {files}"))
    if done := [(summary.coverage[n], n) for n in summary.inspected if n in summary.coverage]:
        share, name = min(done)
        detail = f"Of the blades of {name}, at {site.config.scan.resolution_mm:g} mm a pixel"
        tone: Tone = "good" if share >= TARGET_COVERAGE else "warn"
        cards.append(Card("Least coverage", say.share_text(share), detail, tone))
    return cards


def _site_notes(view: SiteView, summary: Summary) -> list[str]:
    site, notes = view.site, []
    if view.former:
        notes.append(
            f"The site no longer has a dock on {name_some(view.former)}. "
            "What was flown from there is still shown."
        )
    if any(site.is_generic(name) for name, share in summary.coverage.items() if share):
        notes.append("Coverage is that of the generic blade shape, which is no real turbine's.")
    return notes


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
        if s.flight and s.flight.outcome in ("failed", "recalled")
    ]
    flying = [
        f"{s.name} is in progress. Its journal last recorded it on "
        f"{say.moment(s.flight.started_s + s.flight.flown_s)}."
        for s in sorties
        if s.flight and s.flight.outcome == "in_progress"
    ]
    astray = [
        f"{s.name} came down {s.landing}."
        for s in sorties
        if s.flight and s.flight.landed in ("sea", "alternate")
    ]
    notes += _few([*astray, *cut_short, *flying], "Flights")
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
    if sortie.flight and sortie.flight.outcome == "in_progress":
        return True
    if sortie.flight is None or sortie.track is None:
        return False
    began_s = sortie.flight.started_s
    return sortie.track.longest_silence_s(began_s, began_s + sortie.seconds) <= SILENCE_S
