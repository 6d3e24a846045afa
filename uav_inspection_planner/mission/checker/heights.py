"""The floor above the sea and the deck, and the ceiling."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ...model.pose import Rotors
from ...model.site import Site
from ...model.swept import ABOVE_TIPS_M
from .path import Path, Point, Segment, between
from .verdict import TOLERANCE_M, DraftVerdict


def check_heights(site: Site, dock: str, path: Path, rotors: Rotors, draft: DraftVerdict) -> None:
    """Each leg is judged where it ends, so that a drone which starts out of bounds may return."""
    air, settings = site.config.airspace, site.config.dock
    deck = shapely.Point(site.deck_xy(dock))
    over_deck_m = site.home(dock)[2] + min(air.height_error_m, settings.lift_m)
    for leg in path.legs:
        if leg.landing:
            continue
        height = leg.end[2]
        spare = height - air.height_error_m - air.min_height_m
        draft.margin("height", spare, "m", leg.item)
        # A drone may stop, or step aside, at the height that it was found at.
        found_here = path.airborne and leg is path.legs[0] and abs(leg.rise_m) <= TOLERANCE_M
        if found_here and leg.run_m <= air.gap_m:
            continue
        if spare < -TOLERANCE_M:
            least = air.min_height_m + air.height_error_m
            message = f"{height:.1f} m above the sea is too low; the least is {least:g} m"
            draft.fault("height", message, leg.item)
        elif _skims(leg, deck, over_deck_m, air.clearance_m):
            message = f"it passes the dock at under {over_deck_m:g} m above the sea, into the deck"
            draft.fault("height", message, leg.item, dock)
        elif _too_high(site, dock, leg, path.airborne, rotors):
            message = (
                f"{max(height, leg.start[2]):.1f} m above the sea is too high; the most is "
                f"{air.transit_max_m:g} m, or the blade tips beside the dock's own turbines"
            )
            draft.fault("height", message, leg.item)


def _beyond(leg: Segment, height: float, sign: int) -> list[Point]:
    """The ends of the part of a leg that is above (1) or below (-1) a height."""
    ends = [point for point in (leg.start, leg.end) if sign * (point[2] - height) > TOLERANCE_M]
    if len(ends) == 1:
        share = min(max((height - leg.start[2]) / leg.rise_m, 0), 1)
        ends.append(between(leg.start, leg.end, share))
    return ends


def _skims(leg: Segment, deck: shapely.Point, height: float, within_m: float) -> bool:
    ends = _beyond(leg, height, -1)
    if not ends or math.dist(ends[0][:2], ends[1][:2]) < 1:
        return False
    return bool(deck.distance(shapely.LineString(ends)) < within_m)


def _too_high(site: Site, dock: str, leg: Segment, airborne: bool, rotors: Rotors) -> bool:
    farm, air = site.farm, site.config.airspace
    ends = _beyond(leg, air.transit_max_m + (air.height_error_m if airborne else 0), 1)
    if not ends or (leg.run_m < 1 and leg.rise_m < 0):
        return False
    own = [farm.index[name] for name in site.dock(dock).turbines]
    points = np.array(ends)[:, None]
    from_axis = np.linalg.norm(points[..., :2] - farm.xy[own], axis=2)
    in_cell = from_axis <= np.array(site.ring_m)[own] + air.gap_m
    scanned = [site.config.scans and farm.ids[i] in rotors for i in own]
    above_hub = np.where(scanned, farm.swept_m[own] + ABOVE_TIPS_M, farm.radius_m[own])
    under_tips = points[..., 2] <= farm.hub_m[own] + above_hub
    return not (in_cell & under_tips).all(axis=0).any()
