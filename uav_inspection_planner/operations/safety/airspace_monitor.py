"""Whether the airspace that this pilot flies under is the one in force."""

from __future__ import annotations

from collections.abc import Iterator

from ...model.errors import name_some
from ..context import Context
from ..equipment import Readings
from ..in_flight.detour import closed_ahead, closed_along
from ..states.machine import State
from .conditions import Condition, Reason

_GREETING_S = 15.0
"""How long pilots that are started together may take to hear each other."""


def airspace_conditions(c: Context, readings: Readings) -> Iterator[Condition]:
    equipment, drone, dock = c.equipment, readings.drone, readings.dock
    down = not drone.armed if drone else dock is not None and dock.drone_present
    equipment.airspace.refresh(flying=c.flight is not None, on_dock=c.flight is None and down)
    airspace = equipment.placed_site.airspace_fingerprint
    yield from equipment.peers.conflicts(equipment.dock_id, airspace)
    if c.flight is None and c.recorder.remaining:
        yield from _handover(c, readings.now)
    yield from _closures(c, readings)


def _handover(c: Context, now: float) -> Iterator[Condition]:
    airspace = c.equipment.airspace
    if awaited := airspace.handover.awaited:
        early = now - airspace.began_s < _GREETING_S
        detail = f"no word that the drone of {name_some(awaited, 6)} has left the old airspace"
        yield Condition(Reason.CONNECTING if early else Reason.AIRSPACE_CHANGING, detail)
    elif airspace.handover.inheriting and c.state in (State.IDLE, State.STANDBY, State.WAITING):
        yield Condition(Reason.CONNECTING, "taking over another dock's record")


def _closures(c: Context, readings: Readings) -> Iterator[Condition]:
    site, areas = c.equipment.site, []
    if c.flight is not None and c.state is not State.LANDED:
        areas = closed_ahead(site, c.flight.progress, readings.position)
    elif c.loaded is not None:
        areas = closed_along(site, c.loaded.sortie.waypoints)
    if areas:
        yield Condition(Reason.AREA_CLOSED, f"the path meets {name_some(a.name for a in areas)}")
