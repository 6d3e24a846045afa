"""How near a path comes to a parked turbine, in every pose within the stated error."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import shapely

from ...model.deck import wall_gap_m
from ...model.geo import XY, Array
from ...model.landing import alternate_xy
from ...model.parked_rotor import between_samples
from ...model.pose import Rotors
from ...model.site import Site
from ...model.swept import swept_gap
from .path import Point
from .sweep import SweptPath
from .verdict import TOLERANCE_M, DraftVerdict

_STEP_M = 1.0
_LOOK_M = 40.0


def trusted(site: Site, dock: str, rotors: Rotors) -> Rotors:
    """The poses that may stand in for a turning rotor.

    Without a model the blades are known too roughly for anything but a dock's own lane.
    """
    own_lane = {dock} if site.needs_parking(dock) else set()
    known = {name for name in rotors if site.farm.model(site.farm.index[name])} | own_lane
    return {name: pose for name, pose in rotors.items() if name in known and pose.feathered}


def beside_parked(site: Site, rotors: Rotors, point: Point) -> bool:
    """Whether a point is inside the ring of a turbine that is parked for a scan."""
    parked = [site.farm.index[name] for name in rotors if site.config.scans]
    return any(math.dist(point[:2], site.farm.xy[i]) <= site.ring_m[i] + 1 for i in parked)


def check_parked(
    site: Site, dock: str, rotors: Rotors, sweep: SweptPath, draft: DraftVerdict
) -> None:
    farm = site.farm
    for name, pose in rotors.items():
        i = farm.index[name]
        axis, look = shapely.Point(farm.xy[i]), float(farm.swept_m[i]) + _LOOK_M
        near = np.flatnonzero(shapely.distance(axis, sweep.shapes) < look)
        if not near.size:
            continue
        each = [_samples(sweep.corners[k], farm.xy[i], look) for k in near]
        points = np.concatenate(each)
        items = np.repeat(np.array(sweep.items)[near], [len(piece) for piece in each])
        rotor = site.parked(name, pose)
        level, below = np.hypot(*(points[:, :2] - farm.xy[i]).T), farm.hub_m[i] - points[:, 2]
        turning = swept_gap(level, below, farm.swept_m[i], farm.swept_depth_m[i])
        in_lane = _in_lane(site, dock, points) if name == dock else np.zeros(len(points), bool)
        # No pose leaves the space that the turning rotor fills.
        blades = np.maximum(rotor.rotor_gap(points), turning)
        if farm.model(i) is None:
            blades = np.where(in_lane, blades, turning)
        _judge(site, "blades", f"the blades of {name}", name, blades, items, sweep, draft)
        # The deck stands by the tower, so its lane is judged from the tower's axis instead.
        support = np.where(in_lane, np.inf, rotor.support_gap(points))
        if farm.model(i) and not in_lane.all():
            part = f"the tower or nacelle of {name}"
            _judge(site, "tower", part, name, support, items, sweep, draft)


def _judge(
    site: Site,
    rule: str,
    part: str,
    turbine: str,
    gaps: Array,
    items: np.ndarray,
    sweep: SweptPath,
    draft: DraftVerdict,
) -> None:
    air = site.config.airspace
    spare = between_samples(gaps, _STEP_M / 2) - air.keep_m
    draft.margin(rule, spare.min(), "m", int(items[spare.argmin()]), turbine)
    broken = spare < -TOLERANCE_M
    only_at_first = broken[0] and not broken[broken.argmin() :].any()
    if sweep.start and only_at_first and gaps[0] > 0 and gaps.min() >= gaps[0] - TOLERANCE_M:
        draft.notes.append(f"the drone starts close to {part}, and comes no closer")
        return
    for item in np.unique(items[broken]).tolist():
        gap = spare[items == item].min() + air.clearance_m
        how = f"may come within {gap:.1f} m of" if gap > 0 else "may run into"
        message = f"the drone {how} {part} as parked; it must keep {air.clearance_m:g} m"
        draft.fault(rule, message, item, turbine)


def _in_lane(site: Site, dock: str, points: Array) -> np.ndarray:
    """Whether each point is on the way up from a landing place, or straight out from the tower."""
    air, settings = site.config.airspace, site.config.dock
    axis, in_lane = site.farm.xy[site.farm.index[dock]], np.zeros(len(points), bool)
    for place in _landing_places(site, dock):
        east, north = (place - axis) / math.dist(place, axis)
        out, aside = ((points[:, :2] - place) @ [[east, north], [north, -east]]).T
        in_lane |= np.hypot(out.clip(None, 0), aside) <= air.tracking_error_m
    in_lane &= points[:, 2] <= site.home(dock)[2] + settings.lift_m + air.height_error_m
    return in_lane


def _landing_places(site: Site, dock: str) -> Iterator[XY]:
    """The pad, and the alternate point if it stands as clear of the tower's wall as a pad must."""
    config, pilot = site.config, site.limits.pilot
    yield site.deck_xy(dock)
    wall_m = config.dock.offset_m - wall_gap_m(site.farm, config, site.farm.index[dock])
    clear = pilot.alternate_offset_m - wall_m >= config.airspace.tracking_error_m
    if pilot.last_resort == "alternate" and clear:
        yield alternate_xy(site, dock)


def _samples(corners: Array, axis: Array, look_m: float) -> Array:
    """Points over a leg, or over the triangle of a cut corner, where it is near a turbine."""
    first, second, third = corners
    fan = _line(second, third, axis, math.inf) if (second != third).any() else [second]
    return np.concatenate([_line(first, end, axis, look_m) for end in fan])


def _line(start: Array, end: Array, axis: Array, look_m: float) -> Array:
    step = end - start
    low, high = 0.0, 1.0
    if (run := math.hypot(*step[:2])) > look_m:
        nearest = float((axis - start[:2]) @ step[:2]) / run**2
        low, high = np.clip([nearest - look_m / run, nearest + look_m / run], 0, 1)
    count = math.ceil(math.hypot(*step) * (high - low) / _STEP_M) + 1
    points: Array = (
        start + (low + np.arange(count) * (high - low) / max(count - 1, 1))[:, None] * step
    )
    return points
