"""An order as the console's API takes it, checked before any pilot hears of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import Any, NamedTuple

from ..formats.json_fields import each, finite, reading
from ..model.closure import Closure
from ..model.errors import InputError, name_some
from ..model.site import Site
from .fleet_view import FleetView

_FIELDS = {
    "start": ("docks", "clears"),
    "pause": ("docks",),
    "recall": ("docks",),
    "queue": ("turbines",),
    "close_area": ("name", "lat", "lon", "xy", "radius_m", "for_s"),
    "open_area": ("name",),
}
ORDERS = tuple(_FIELDS)
_FARTHEST_M = 100_000.0


class OrderConflict(InputError):
    """The order is well formed, but the fleet is not as its sender thinks."""


class OrderRequest(NamedTuple):
    order: str
    docks: list[str]
    arguments: dict[str, Any]


class OrderResult(NamedTuple):
    """`message` is a sentence that names the pilots which did not take the order."""

    not_taken: list[str]
    message: str


Dispatch = Callable[[OrderRequest, str], "Future[OrderResult]"]
"""Sends an order with its source, and does not block."""


def read_order(order: str, body: Mapping[str, Any], view: FleetView) -> OrderRequest:
    """A misspelt or empty field is refused, since it would leave an order for every dock."""
    if unknown := [name for name in body if name not in _FIELDS[order]]:
        raise InputError(
            f"{order} takes only {', '.join(_FIELDS[order])}, not {name_some(unknown)}"
        )
    site, docks = view.site, view.docks
    arguments: dict[str, Any] = {}
    with reading(order):
        if "docks" in body:
            docks = [site.dock(name).id for name in ids_in(body, "docks")]
        if order == "queue":
            chosen = ids_in(body, "turbines")
            if unknown := [name for name in chosen if name not in site.farm.index]:
                raise InputError(f"no turbine {name_some(unknown)}")
            if unserved := [name for name in chosen if name in site.unserved]:
                raise InputError(f"no dock serves {name_some(unserved)}")
            docks = [dock.id for dock in site.docks if not set(dock.turbines).isdisjoint(chosen)]
            arguments = {"turbines": chosen}
        elif order == "close_area":
            arguments = _area(body, site)
        elif order == "open_area":
            arguments = {"name": _name(body)}
        unseen = _unseen(view.latched(docks), body["clears"]) if "clears" in body else []
    if unseen:
        raise OrderConflict(f"start would also clear {name_some(unseen)}: look again")
    if order == "start" and (twins := [dock for dock in docks if dock in view.twins]):
        raise OrderConflict(
            f"two fleets have a pilot for {name_some(twins)}: stop one of them first"
        )
    return OrderRequest(order, docks, arguments)


def ids_in(body: Mapping[str, Any], field: str) -> list[str]:
    ids = body.get(field)
    if not isinstance(ids, list) or not ids or not all(isinstance(name, str) for name in ids):
        raise InputError(f"'{field}' must be a list of one or more ids, as text")
    return list(dict.fromkeys(ids))


def _unseen(latched: Mapping[str, list[str]], seen: Mapping[str, list[str]]) -> list[str]:
    return [f"{r} at {d}" for d, of in latched.items() for r in of if r not in seen.get(d, ())]


def _name(body: Mapping[str, Any]) -> str:
    name = body["name"]
    if not isinstance(name, str) or not name.isprintable() or not 0 < len(name.strip()) <= 60:
        raise InputError("an area's name is 1 to 60 printable characters")
    return name.strip()


def _area(body: Mapping[str, Any], site: Site) -> dict[str, Any]:
    """The corners are `lat` and `lon`, or else `xy` in the map's metres."""
    frame, name = site.farm.frame, _name(body)
    if "xy" in body:
        if "lat" in body or "lon" in body:
            raise InputError("give either xy, or lat and lon")
        corners = each(body["xy"], "corner", lambda xy: frame.to_latlon(*map(finite, xy)))
    else:
        lat, lon = (body[k] if isinstance(body[k], list) else [body[k]] for k in ("lat", "lon"))
        corners = tuple(zip(map(finite, lat), map(finite, lon), strict=True))
    sizes = {key: finite(body[key]) for key in ("radius_m", "for_s") if body.get(key) is not None}
    if min(sizes.values(), default=1) <= 0:
        raise InputError("radius_m and for_s must be above 0")
    Closure(name, 0.0, corners, sizes.get("radius_m", 0.0)).area.shape(frame)
    if not all(math.hypot(*frame.to_xy(*corner)) < _FARTHEST_M for corner in corners):
        raise InputError(f"area {name} is far from the farm: are lat and lon swapped?")
    lat, lon = ([float(corner[axis]) for corner in corners] for axis in (0, 1))
    return {"name": name, "lat": lat, "lon": lon, **sizes}
