"""The YAML file that gives each dock's MAVLink address and system id."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..model.errors import InputError
from ..model.site import Site
from .files import PathLike, errors_at
from .text import read_yaml

_KEYS = ("dock", "url", "system_id")
_SCHEMES = ("udpin://", "udpout://", "tcpin://", "tcpout://", "serial://")


class Drone(NamedTuple):
    dock: str
    url: str
    system_id: int


def read_drones(path: PathLike, site: Site) -> list[Drone]:
    """No two drones may share a dock, an address or a system id."""
    document = read_yaml(path)
    with errors_at(path):
        entries = document.get("drones") if isinstance(document, dict) else None
        if not isinstance(entries, list) or not entries or len(document) > 1:
            raise InputError("expected only 'drones:', a list of entries with " + ", ".join(_KEYS))
        drones: list[Drone] = []
        for number, entry in enumerate(entries, 1):
            with errors_at(f"entry {number}"):
                drone = checked_drone(site, **_fields(entry))
                for other in drones:
                    for key, mine, theirs in zip(_KEYS, drone, other, strict=True):
                        if mine == theirs:
                            raise InputError(f"{key} {mine} is shared with dock {other.dock}")
                drones.append(drone)
    return drones


def checked_drone(site: Site, dock: Any, url: Any, system_id: Any) -> Drone:
    if not str(url).startswith(_SCHEMES):
        raise InputError(f"url {url!r} must start with one of {', '.join(_SCHEMES)}")
    if not str(system_id).isdecimal() or not 1 <= int(system_id) <= 255:
        raise InputError(f"system_id must be a whole number from 1 to 255, not {system_id!r}")
    return Drone(site.dock(str(dock)).id, str(url), int(system_id))


def _fields(entry: Any) -> dict[str, Any]:
    if not isinstance(entry, dict) or set(entry) != set(_KEYS):
        found = ", ".join(map(str, entry)) if isinstance(entry, dict) else repr(entry)
        raise InputError(f"expected the keys {', '.join(_KEYS)}; found {found}")
    if not isinstance(entry["dock"], str):  # YAML would read an id such as 010 as the number 8.
        raise InputError(f"put the dock's id in quotes; it was read as {entry['dock']!r}")
    return entry
