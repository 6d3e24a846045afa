"""Every rule, applied to one mission."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.deck import wall_gap_m
from ...model.errors import InputError, name_some
from ...model.geo import LatLon
from ...model.items import Mission
from ...model.pose import Rotors
from ...model.site import Site
from ...model.wind import Wind
from .clearance import check_clearance
from .commands import has_position
from .effort import check_effort
from .fence import check_fence
from .heights import check_heights
from .obstacles import hazards
from .parked import beside_parked, check_parked, trusted
from .path import Point, trace
from .sweep import SweptPath
from .verdict import DraftVerdict, Verdict


def check_mission(
    site: Site,
    mission: Mission,
    wind: Wind | None = None,
    *,
    dock: str | None = None,
    airborne_at: tuple[float, float, float] | None = None,
    usable_wh: float | None = None,
    rally: Sequence[LatLon] = (),
    fence_known: bool = True,
    rotors: Rotors | None = None,
    from_hold: bool = False,
) -> Verdict:
    """Judge a mission against a site.

    Args:
        site: The placed site.
        mission: The items, the fence and the planned home.
        wind: The mean wind at hub height; by default still air.
        dock: The dock that flies it; by default the one that it starts and ends nearest.
        airborne_at: The latitude, longitude and height above the sea that a return starts from.
        usable_wh: The energy on hand above the reserve; by default a full battery's.
        rally: The latitudes and longitudes of any rally points. Each is a fault.
        fence_known: False for a mission from a file that cannot carry a fence.
        rotors: The poses of parked rotors, by turbine id. Any other may be turning, so a scan
            fails without them.
        from_hold: True if a return is started from Hold, where PX4 first climbs on the spot to its
            first waypoint's height. It makes no such climb for an upload during a mission. The
            climb is judged anyway, except beside a parked rotor, where legs slope.
    """
    site.require_flyable()
    config, draft = site.config, DraftVerdict()
    dock = _nearest_dock(site, mission) if dock is None else site.dock(dock).id
    if unknown := [name for name in rotors or () if name not in site.farm.index]:
        raise InputError(f"rotors: unknown turbines: {name_some(unknown)}")
    parked = trusted(site, dock, rotors or {})
    _check_home(site, dock, mission.home, draft)
    _check_size(len(mission.items), config.vehicle.max_mission_items, draft)
    if rally:
        draft.fault("rally", "PX4 may leave the checked path to return to a rally point")
    path = trace(site, dock, mission.items, _start(site, airborne_at), draft)
    if path.legs and not from_hold and beside_parked(site, parked, path.legs[0].start):
        path = replace(path, other_legs=[])
    seconds = energy_wh = 0.0
    if path.legs:
        sweep = SweptPath(path)
        for hazard in hazards(site):
            check_clearance(hazard, sweep, dock, parked, config.airspace, draft)
        check_parked(site, dock, parked, sweep, draft)
        check_heights(site, dock, path, parked, draft)
        local = _local_wind(site, dock, wind, draft)
        budget_wh = config.usable_wh if usable_wh is None else usable_wh
        seconds, energy_wh = check_effort(config, path, local, budget_wh, draft)
        if fence_known:
            check_fence(site, dock, mission.fence, sweep, draft)
        else:
            draft.notes.append("this kind of file cannot carry a geofence, so none was judged")
    _note_tower_wall(site, dock, draft)
    _explain_blades(site, parked, rotors or {}, draft)
    faults = sorted(dict.fromkeys(draft.faults), key=lambda fault: fault.item or 0)
    notes = tuple(draft.notes)
    return Verdict(dock, tuple(faults), draft.margins, seconds, energy_wh, notes)


def _explain_blades(site: Site, parked: Rotors, given: Rotors, draft: DraftVerdict) -> None:
    near = {f.turbine: None for f in draft.faults if f.rule == "blades" and f.turbine}
    low = [dock.id for dock in site.docks if dock.needs_parking]
    if turning := [
        name for name in near if name not in given and (site.config.scans or name in low)
    ]:
        draft.notes.append(f"with no pose (--rotors), {name_some(turning)} may be turning")
    if bare := [name for name in near if name in given and name not in parked]:
        draft.notes.append(f"{name_some(bare)} has no model or is not feathered, so it may turn")
    draft.notes += [site.too_near[name] for name in near if name in site.too_near]


def _note_tower_wall(site: Site, dock: str, draft: DraftVerdict) -> None:
    turbine = site.farm.index[dock]
    gap = wall_gap_m(site.farm, site.config, turbine)
    if site.farm.model(turbine) and gap < site.config.airspace.keep_m:
        draft.notes.append(
            f"the pad is {gap:.1f} m from the tower's wall, so its lane is judged from the axis"
        )


def _is_place(lat: float, lon: float) -> bool:
    return abs(lat) <= 90 and abs(lon) <= 180


def _nearest_dock(site: Site, mission: Mission) -> str:
    """A vote among the first position, the last and the planned home, so that one may be wrong."""
    moves = [(item.lat, item.lon) for item in mission.items if has_position(item)]
    places = [place for place in (*moves[-1:], mission.home[:2], *moves[:1]) if _is_place(*place)]
    towers = site.farm.xy[[site.farm.index[dock.id] for dock in site.docks]]
    votes = Counter(
        int(np.hypot(*(towers - site.farm.frame.to_xy(*place)).T).argmin()) for place in places
    )
    return site.docks[max(votes, key=votes.__getitem__, default=0)].id


def _check_home(
    site: Site, dock: str, home: tuple[float, float, float], draft: DraftVerdict
) -> None:
    """PX4 counts heights from where it stands, so a plan drawn for another home misleads."""
    pilot, deck_m = site.config.pilot, site.home(dock)[2]
    if not any(home) or not _is_place(*home[:2]):
        draft.notes.append(f"no planned home is given, so heights count from the dock on {dock}")
        return
    off_m = math.dist(site.farm.frame.to_xy(*home[:2]), site.deck_xy(dock))
    if off_m > pilot.on_dock_within_m:
        draft.fault("home", f"the planned home is {off_m:.1f} m from the dock on {dock}", 0, dock)
    if abs(home[2] - deck_m) > pilot.deck_height_within_m:
        message = (
            f"the planned home is {home[2]:g} m above the sea, and the deck is at {deck_m:g} m"
        )
        draft.fault("home", message, 0, dock)


def _check_size(count: int, most: int, draft: DraftVerdict) -> None:
    draft.margin("size", most - count, "items")
    if count > most:
        draft.fault("size", f"the mission has {count} items, and the drone holds {most}")


def _start(site: Site, airborne_at: tuple[float, float, float] | None) -> Point | None:
    if airborne_at is None:
        return None
    lat, lon, height = airborne_at
    if not (_is_place(lat, lon) and math.isfinite(height)):
        raise InputError(f"the drone's position {airborne_at} is not a place")
    return (*site.farm.frame.to_xy(lat, lon), height)


def _local_wind(site: Site, dock: str, wind: Wind | None, draft: DraftVerdict) -> Wind:
    limit = site.config.wind.max_mean_m_s
    if wind is None:
        draft.notes.append("no wind is given, so airspeed and energy are judged in still air")
        return Wind()
    if wind.speed > limit + 1e-9:
        draft.notes.append(f"the pilot launches in no more than {limit:g} m/s of wind")
    return wind.turned(site.farm.frame.north_deg(*site.deck_xy(dock)))
