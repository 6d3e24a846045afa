"""Flown tracks in the farm's frame, and how close they came to things."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import shapely

from ..formats.tlog import read_track
from ..model.campaign import Flight
from ..model.errors import InputError
from ..model.geo import MAX_RADIUS_M, Array
from ..model.pose import Rotors
from ..model.site import Site
from ..model.swept import swept_gap
from .margins import Clearance, least_of_each

SILENCE_S = 5.0
"""After this long with no position, the drone is not taken to have flown straight."""

_TOLERANCE_M = 0.7
_STEP_M = 1.0
_LOOK_M = 40.0


@dataclass(frozen=True, eq=False)
class Flown:
    """`xyz` has a row for each time, with its height above the sea."""

    dock: str
    time_s: Array
    xyz: Array
    battery: Array
    """Rows of time and charge left, where it changed."""

    @staticmethod
    def read(site: Site, flight: Flight, run_dir: Path) -> Flown | None:
        """None if the flight's log is missing, or holds no position."""
        try:
            track = read_track(run_dir / flight.tlog)
        except InputError:
            return None
        # The plan starts on the dock's own deck, as it stood then. The site may since have changed.
        deck_m = flight.plan.waypoints[0].z
        x, y = site.farm.frame.to_xy(track.lat.tolist(), track.lon.tolist())
        xyz = np.column_stack([x, y, track.up_m + deck_m])
        # Stamps and positions far from the flight's are damage, or an autopilot with no fix.
        middle_s, reach_s = flight.started_s + flight.flown_s / 2, flight.flown_s / 2 + 3600
        keep = (np.abs(track.time_s - middle_s) <= reach_s) & (np.hypot(x, y) <= MAX_RADIUS_M)
        if not keep.any():
            return None
        battery = np.column_stack([track.battery_time_s, track.battery_left])
        changed = np.diff(track.battery_left, prepend=-1) != 0
        return Flown(flight.dock, track.time_s[keep], xyz[keep], battery[changed])

    def pieces(self) -> list[Array]:
        """Rows of time, x, y and z between silences, with only those needed to replay the rest."""
        rows = np.column_stack([self.time_s, self.xyz])
        silences = np.flatnonzero(np.diff(self.time_s) > SILENCE_S) + 1
        return [_thinned(piece) for piece in np.split(rows, silences)]

    def longest_silence_s(self, start_s: float, end_s: float) -> float:
        return float(np.diff(self.time_s.clip(start_s, end_s), prepend=start_s, append=end_s).max())

    def at(self, time_s: Array) -> Array:
        """Positions at other times: NaN outside the track, and in its silences."""
        xyz = np.column_stack([np.interp(time_s, self.time_s, axis) for axis in self.xyz.T])
        waits = np.diff(self.time_s, prepend=-np.inf, append=np.inf)
        xyz[waits[np.searchsorted(self.time_s, time_s)] > SILENCE_S] = np.nan
        return xyz

    def clearances(self, site: Site, rotors: Rotors | None = None) -> list[Clearance]:
        """The least distance to each kind of obstacle, along the lines between positions.

        A turbine in `rotors` is taken as parked in that pose, and any other as turning.
        """
        heard = np.diff(self.time_s, append=np.inf) <= SILENCE_S
        step = np.where(heard[:, None], np.diff(self.xyz, axis=0, append=self.xyz[-1:]), 0)
        turbines = _turbines(site, self.dock, rotors or {}, self.xyz, step)
        return least_of_each([*turbines, *_areas(site, self.xyz, step)])


def closest_approach(site: Site, tracks: Sequence[Flown]) -> list[Clearance]:
    """The least distance between two docks' drones in the air at once, if any were."""
    aloft = [t for t in tracks if len(t.time_s) > 1]
    boxes = [_box(t.xyz) for t in aloft]
    pairs = sorted(
        (boxes[i].distance(boxes[j]), i, j)
        for (i, one), (j, other) in combinations(enumerate(aloft), 2)
        if one.dock != other.dock
        and max(one.time_s[0], other.time_s[0]) < min(one.time_s[-1], other.time_s[-1])
    )
    least, found = np.inf, []
    for at_best, i, j in pairs:
        if at_best >= least:
            break
        apart = np.linalg.norm(aloft[i].xyz - aloft[j].at(aloft[i].time_s), axis=1)
        if (nearest := float(np.fmin.reduce(apart))) < least:
            least, names = nearest, f"{aloft[i].dock} and {aloft[j].dock}"
            found = [Clearance.of(site, "other_dock", least, names)]
    return found


def _turbines(
    site: Site, dock: str, rotors: Rotors, start: Array, step: Array
) -> Iterator[Clearance]:
    farm, points = site.farm, _sampled(start, step)
    outside = shapely.distance(shapely.points(farm.xy), _box(start))
    for i in np.flatnonzero(outside <= outside.min() + 2 * farm.radius_m.max()):
        name, below = farm.ids[i], farm.hub_m[i] - points[:, 2]
        level = np.hypot(*(points[:, :2] - farm.xy[i]).T)
        blades = swept_gap(level, below, farm.swept_m[i], farm.swept_depth_m[i])
        tower = np.hypot(level, below.clip(None, 0))
        if name in rotors:
            rotor, near = site.parked(name, rotors[name]), blades < _LOOK_M
            blades[near] = np.maximum(rotor.rotor_gap(points[near], 0.0), blades[near])
            # A deck stands by its tower, so the lane that leaves it is judged from the axis.
            lane_m = site.home(name)[2] + site.config.dock.lift_m + site.config.airspace.clearance_m
            aloft = (points[:, 2] > lane_m) | (name != dock)
            tower[aloft] = rotor.support_gap(points[aloft], 0.0)
        yield Clearance.of(site, "blades", float(blades.min()), name)
        yield Clearance.of(site, "tower", float(tower.min()), name)


def _sampled(start: Array, step: Array) -> Array:
    """Points along each line. One that is too long to have been flown gets no more than others."""
    counts = np.ceil(np.linalg.norm(step, axis=1) / _STEP_M).clip(1, 200).astype(int)
    line = np.repeat(np.arange(len(start)), counts)
    share = (np.arange(len(line)) - (counts.cumsum() - counts)[line]) / counts[line]
    points: Array = start[line] + share[:, None] * step[line]
    return points


def _areas(site: Site, start: Array, step: Array) -> Iterator[Clearance]:
    if not (site.no_fly or site.boundary):
        return
    frame = site.farm.frame
    points = shapely.multipoints(start[:, :2])
    moving = np.hypot(*step[:, :2].T) > 0
    lines = shapely.linestrings(np.stack([start, start + step], axis=1)[moving, :, :2])
    path = shapely.GeometryCollection([points, *lines])
    for area in site.no_fly:
        yield Clearance.of(site, "no_fly", path.distance(area.shape(frame)), area.name)
    if site.boundary:
        inside = shapely.union_all([area.shape(frame) for area in site.boundary])
        room = path.distance(inside.boundary) if inside.covers(points) else 0.0
        yield Clearance.of(site, "boundary", room, "")


def _box(xyz: Array) -> shapely.Polygon:
    """Round a track, with an area even if the drone never moved."""
    return shapely.box(*xyz[:, :2].min(axis=0) - 1, *xyz[:, :2].max(axis=0) + 1)


def _thinned(rows: Array) -> Array:
    """Douglas-Peucker in time: add the worst row of each stretch, until all are replayed well."""
    keep = np.zeros(len(rows), bool)
    keep[[0, -1]] = True
    while True:
        replayed = [np.interp(rows[:, 0], rows[keep, 0], axis) for axis in rows[keep, 1:].T]
        error = np.where(keep, 0, np.linalg.norm(rows[:, 1:].T - replayed, axis=0))
        worst = np.maximum.reduceat(error, np.flatnonzero(keep))[np.cumsum(keep) - 1]
        added = (error == worst) & (error > _TOLERANCE_M)
        if not added.any():
            return rows[keep]
        keep |= added
