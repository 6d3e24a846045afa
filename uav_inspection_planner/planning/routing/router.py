"""Sorties for a site in one wind."""

from __future__ import annotations

import weakref
from collections.abc import Collection, Sequence
from dataclasses import replace

from ...model.errors import InputError
from ...model.pose import Rotors
from ...model.site import Site
from ...model.sortie import Routes
from ...model.task import Task
from ...model.wind import Wind
from ..airspace.layout import Airspace
from ..airspace.partial_rings import missing_photos
from .dock_router import DockRouter
from .scan_router import ScanRouter

__all__ = ["DockRouter", "dock_router", "route"]

UNSERVED = "no dock serves it"

_KEPT: weakref.WeakKeyDictionary[Site, tuple[Site, Airspace | None, dict[str, DockRouter]]]
_KEPT = weakref.WeakKeyDictionary()


def dock_router(site: Site, dock_id: str) -> DockRouter:
    """A dock's router. Its paths are kept for as long as the site object lives."""
    if site not in _KEPT:
        # Routers get a twin, since holding the site itself would keep it alive for good.
        _KEPT[site] = replace(site), Airspace.of(site) if site.config.flyable else None, {}
    twin, airspace, routers = _KEPT[site]
    if dock_id not in routers:
        if airspace and site.config.scans:
            routers[dock_id] = ScanRouter(twin, dock_id, airspace)
        else:
            routers[dock_id] = DockRouter(twin, dock_id, airspace)
    return routers[dock_id]


def route(
    site: Site,
    wind: Wind,
    *,
    method: str = "optimal",
    docks: Sequence[str] | None = None,
    turbines: Collection[str] | None = None,
    seed: int = 0,
    tasks: Collection[Task] | None = None,
    rotors: Rotors | None = None,
) -> Routes:
    """Plan the sorties for one wind.

    Args:
        site: The placed site.
        wind: The mean wind at hub height.
        method: "optimal" for the quickest sorties, or "paper" for Algorithms 5 and 6.
        docks: The ids of the docks to route; by default all.
        turbines: The ids of the turbines to inspect; by default all.
        seed: For the search that a dock with over 12 turbines needs.
        tasks: The rings or passes that remain, from `Site.tasks`; by default all.
        rotors: The poses of parked rotors, by turbine id. A turbine is scanned only if it has one,
            and a dock that needs parking flies only if its own pose leaves its lane clear.
    """
    named = {*(turbines or ()), *(rotors or ()), *(name for name, _ in tasks or ())}
    if unknown := sorted(named - set(site.farm.ids)):
        raise InputError(f"unknown turbines: {', '.join(unknown)}")
    if unknown := [f"{t} {name}" for t, name in tasks or () if (t, name) not in site.tasks(t)]:
        raise InputError(f"unknown tasks: {', '.join(unknown)}")
    each = []
    for dock in site.docks if docks is None else map(site.dock, docks):
        wanted = [name for name in dock.turbines if turbines is None or name in turbines]
        unsafe = {
            name: why
            for name in wanted
            if (why := site.too_near.get(dock.id) or site.too_near.get(name))
        }
        safe, router = set(wanted) - set(unsafe), dock_router(site, dock.id)
        each.append(router.route(wind, safe, method=method, seed=seed, tasks=tasks, rotors=rotors))
        each.append(Routes(wind, (), tuple(unsafe), method, unsafe))
    unserved = [n for n in site.unserved if docks is None and (turbines is None or n in turbines)]
    each.append(Routes(wind, (), tuple(unserved), method, dict.fromkeys(unserved, UNSERVED)))
    flown = {name for routes in each for sortie in routes.sorties for name in sortie.turbines}
    return Routes(
        wind,
        tuple(sortie for routes in each for sortie in routes.sorties),
        tuple(name for routes in each for name in routes.waiting),
        method,
        {name: why for routes in each for name, why in routes.reasons.items()},
        {name: seen for routes in each for name, seen in routes.coverage.items()},
        dict(rotors or {}),
        {n: gaps for n, gaps in missing_photos(site).items() if n in flown},
    )
