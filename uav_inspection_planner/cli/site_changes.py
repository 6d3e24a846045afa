"""For `place --from`: what carries over from the old site, and what changed, in words."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

from ..model.area import Area
from ..model.errors import InputError, name_some
from ..model.farm import Farm
from ..model.site import Site

_MOVED_M = 1.0


def carried_farm(old: Site, farm: Farm) -> Farm:
    """The old site gives each turbine the sizes and the deck that the layout leaves out."""
    before = {turbine.id: asdict(turbine) for turbine in old.farm.turbines}
    turbines = (
        replace(t, **{k: v for k, v in before.get(t.id, {}).items() if getattr(t, k) is None})
        for t in farm.turbines
    )
    return Farm(tuple(turbines), farm.models)


def carried_models(old: Site, farm: Farm) -> Farm:
    """An old model stays wherever no new one applies."""
    bare = [t.rotor_diameter_m for i, t in enumerate(farm.turbines) if farm.model(i) is None]
    offered = replace(farm, models=old.farm.models)
    kept = {offered.model(i) for i, t in enumerate(farm.turbines) if t.rotor_diameter_m in bare}
    models = (model for model in old.farm.models if model in kept)
    return farm.with_models(models, generic=any(model.generic for model in old.farm.models))


def carried_areas(old: Site, rules: dict[str, Any], dropped: Collection[str]) -> dict[str, Any]:
    """A new boundary replaces the old. No-fly areas are added, or replace those they redraw."""
    survey, frame = old.survey, old.farm.frame
    names = [area.name for area in (*survey.no_fly, *survey.boundary)]
    if unknown := [name for name in dropped if name not in names]:
        raise InputError(
            f"--drop-area: the old site has no area {name_some(map(repr, unknown))}; "
            f"it has {name_some(map(repr, names)) or 'none'}"
        )

    def replaced(area: Area) -> bool:
        named = not re.fullmatch(r"feature \d+( \(\d+\))?", area.name)
        return area in rules["no_fly"] or any(
            named and new.name == area.name and new.shape(frame).intersects(area.shape(frame))
            for new in rules["no_fly"]
        )

    kept = [area for area in survey.no_fly if area.name not in dropped and not replaced(area)]
    boundary = rules["boundary"] or [a for a in survey.boundary if a.name not in dropped]
    return rules | {"no_fly": (*kept, *rules["no_fly"]), "boundary": tuple(boundary)}


def changes(old: Site, site: Site, forbidden: Collection[str]) -> dict[str, str]:
    """One line for each kind of change. Every turbine and dock concerned is named."""
    farm, (was, now) = (
        site.farm,
        ({t: d.id for d in s.docks for t in d.turbines} for s in (old, site)),
    )
    before, docks = ({dock.id: dock for dock in s.docks} for s in (old, site))
    apart = {
        t.id: math.dist(farm.frame.to_xy(t.lat, t.lon), farm.xy[farm.index[t.id]])
        for t in old.farm.turbines
        if t.id in farm.index
    }
    lost = [name for name in before if name not in docks]
    found: dict[str, Iterable[str]] = {
        "turbines added": (f"{t} (to {now.get(t, 'no dock')})" for t in farm.ids if t not in apart),
        "turbines removed": (name for name in old.farm.ids if name not in apart),
        "turbines moved": (f"{name} ({m:.0f} m)" for name, m in apart.items() if m > _MOVED_M),
        "docks added": (name for name in docks if name not in before),
        "docks removed": (
            name + " (it can no longer fly)" * (name in apart and name not in forbidden)
            for name in lost
        ),
        "changed docks": (
            f"{name} ({was.get(name, 'no dock')} to {now[name]})"
            for name in apart
            if name in now and now[name] != was.get(name)
        ),
        "changed heights": (
            f"{name} ({before[name].transit_m:g} to {dock.transit_m:g} m)"
            for name, dock in docks.items()
            if name in before
            and before[name].transit_m
            and dock.transit_m not in (None, before[name].transit_m)
        ),
        "areas added": _areas_beyond(site, old),
        "areas removed": _areas_beyond(old, site),
        "changed settings": _settings(old.config.to_dict(), site.config.to_dict()),
    }
    lines = {topic: text for topic, names in found.items() if (text := ", ".join(names))}
    return lines or {"changes": "none to the turbines, docks, areas or settings"}


def _areas_beyond(site: Site, other: Site) -> Sequence[str]:
    known = (*other.survey.no_fly, *other.survey.boundary)
    return [area.name for area in (*site.survey.no_fly, *site.survey.boundary) if area not in known]


def _settings(old: dict[str, Any], new: dict[str, Any], prefix: str = "") -> Iterable[str]:
    for key, value in new.items():
        if isinstance(value, dict):
            yield from _settings(old[key], value, f"{key}.")
        elif value != old[key]:
            yield f"{prefix}{key} ({old[key]} to {value})"
