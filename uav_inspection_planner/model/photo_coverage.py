"""What the photos that were really taken show of each turbine's blades."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from .campaign import Flight, Photo
from .sight import Sight, sight
from .site import Site


def sights(site: Site, flights: Iterable[Flight]) -> Iterator[tuple[str, Sight]]:
    """For each turbine with a confirmed photo of a blade, what all such photos show together.

    Each photo is judged in the pose that the rotor had during its flight.
    """
    by_turbine: dict[str, list[Flight]] = defaultdict(list)
    for flight in flights:
        for name in dict.fromkeys(photo.turbine for photo in flight.photos if _counts(photo)):
            if name in flight.plan.rotors and name in site.farm.index:
                by_turbine[name].append(flight)
    for name, its_flights in by_turbine.items():
        each = [_sight_of(site, name, flight) for flight in its_flights]
        yield name, Sight(each[0].skin, np.min([seen.resolution_mm for seen in each], axis=0))


def coverage(site: Site, flights: Iterable[Flight], turbines: Iterable[str]) -> dict[str, float]:
    """The share of the blades' skin that is seen. On a site that scans, unseen `turbines` get 0."""
    wanted_mm = site.config.scan.resolution_mm
    shares = {name: seen.coverage(wanted_mm) for name, seen in sights(site, flights)}
    return dict.fromkeys(turbines if site.config.scans else (), 0.0) | shares


def _counts(photo: Photo) -> bool:
    return photo.confirmed and photo.blade is not None


def _sight_of(site: Site, turbine: str, flight: Flight) -> Sight:
    """An angle that the camera did not report is taken from the plan."""
    plan = {(p.task, p.radius_m): p for p in flight.plan.waypoints if p.photo == turbine}
    rows = []
    for photo in flight.photos:
        if photo.turbine == turbine and _counts(photo):
            aimed = plan.get((photo.task, photo.radius_m), photo)
            heading = aimed.heading_deg if photo.heading_deg is None else photo.heading_deg
            pitch = aimed.pitch_deg if photo.pitch_deg is None else photo.pitch_deg
            rows.append((photo.lat, photo.lon, photo.height_m, heading, pitch))
    lat, lon, height, headings, pitches = np.array(rows, float).T
    eyes = np.column_stack([*site.farm.frame.to_xy(lat.tolist(), lon.tolist()), height])
    rotor = site.parked(turbine, flight.plan.rotors[turbine])
    return sight(rotor, site.config.camera, eyes, headings, pitches)
