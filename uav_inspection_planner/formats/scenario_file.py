"""A scenario: a YAML list of the events that a simulation plays."""

from __future__ import annotations

import difflib
import math
from collections.abc import Collection, Sequence
from dataclasses import fields
from typing import Any

from ..model.errors import InputError, name_some
from ..model.scenario import ACTIONS, AT_TURBINES, EMBEDDED_ONLY, MOMENTS, VALUE_RANGES, Event
from ..model.site import Site
from .files import PathLike, errors_at
from .json_fields import each
from .site_file import require_version
from .text import read_yaml

FORMAT_VERSION = 1


def read_scenario(
    path: PathLike, site: Site, docks: Collection[str], on_px4: bool = False
) -> tuple[Event, ...]:
    """`docks` are those that will fly."""
    document = read_yaml(path)
    with errors_at(path):
        if not isinstance(document, dict) or "events" not in document:
            raise InputError("expected 'events:', with a list such as [{at: takeoff, do: recall}]")
        require_version({"format_version": FORMAT_VERSION} | document, FORMAT_VERSION, "scenario")
        for key in document:
            _one_of(key, ("events", "format_version"), "key")
        events = each(document["events"] or [], "event", lambda entry: _event(entry, site, docks))
        if refused := [event.do for event in events if on_px4 and event.do in EMBEDDED_ONLY]:
            names = name_some(dict.fromkeys(refused))
            raise InputError(f"only the embedded drone can play {names}, and PX4 cannot")
    return events


def _event(entry: Any, site: Site, docks: Collection[str]) -> Event:
    if not isinstance(entry, dict) or not {"at", "do"} <= entry.keys():
        raise InputError(f"expected the keys 'at' and 'do', not {entry!r:.60}")
    for key in entry:
        _one_of(key, [field.name for field in fields(Event)], "key")
    at, action = _one_of(entry["at"], MOMENTS, "moment"), _one_of(entry["do"], ACTIONS, "event")
    if at == "scan" and not site.config.scans:
        raise InputError("'at: scan' never comes, since this site flies rings")
    if (action in VALUE_RANGES) != ("value" in entry):
        raise InputError(f"{action} {'needs a' if action in VALUE_RANGES else 'takes no'} value")
    if "turbine" in entry and action not in AT_TURBINES:
        raise InputError(f"{action} takes no turbine")
    return Event(
        at,
        action,
        after_s=_number(entry, "after_s", 0.0, 0, 1e9),
        for_s=_number(entry, "for_s", math.inf, 0, 1e9),
        value=_number(entry, "value", 0.0, *VALUE_RANGES.get(action, (0, 0))),
        dock=_id(entry, "dock", docks, "is not a dock of this run"),
        turbine=_id(entry, "turbine", site.farm.ids, "is not in the site"),
    )


def _one_of(value: Any, choices: Sequence[str], kind: str) -> str:
    if value not in choices:
        near = difflib.get_close_matches(str(value), choices, n=1)
        hint = f"did you mean '{near[0]}'?" if near else f"choose from {', '.join(choices)}"
        raise InputError(f"unknown {kind} {value!r:.40}; {hint}")
    return str(value)


def _number(entry: dict[str, Any], key: str, default: float, low: float, high: float) -> float:
    if (value := entry.get(key)) is None and (key != "value" or key not in entry):
        return default
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise InputError(f"{key} must be a number from {low:g} to {high:g}, not {value!r:.40}")
    return float(value)


def _id(entry: dict[str, Any], key: str, known: Collection[str], otherwise: str) -> str | None:
    if (name := entry.get(key)) is None:
        return None
    if not isinstance(name, str):  # YAML would read an id such as 010 as the number 8.
        raise InputError(f"put the {key}'s id in quotes; it was read as {name!r:.40}")
    if name not in known:
        raise InputError(f"{key} {name!r} {otherwise}")
    return name
