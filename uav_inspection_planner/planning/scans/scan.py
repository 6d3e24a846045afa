"""The scan of one turbine in one pose, as waypoints in the farm's frame."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.config import Config
from ...model.geo import Array
from ...model.legs import pass_speed, sloping_cost
from ...model.parked_rotor import ParkedRotor
from ...model.pose import RotorPose
from ...model.sight import sight
from ...model.site import Site
from ...model.sortie import CORNER_HOLD_S, Coverage, Leg, Waypoint
from ...model.task import PASSES
from ..airspace.paths import Path
from .free_space import FreeSpace
from .order import quickest_order
from .passes import BladePass, plan_passes
from .roadmap import Roadmap

TARGET_COVERAGE = 0.95

_FACING_WEST = 270.0
"""The yaw at which the nacelle's frame is east, north and up."""

_ESCAPE_TURNS = np.radians([0, 15, -15, 30, -30, 45, -45, 60, -60, 75, -75])


class Run(NamedTuple):
    """A pass in the direction flown. `start` and `end` are stops of the roadmap."""

    name: str
    path: Path
    start: int
    end: int


@lru_cache(maxsize=32)
def _plan(
    rotor: ParkedRotor, config: Config, ring_m: float, swept_m: float, deck_m: float
) -> tuple[FreeSpace, list[BladePass], Roadmap]:
    """It is the same at any yaw, so like turbines at one azimuth share it."""
    space = FreeSpace(rotor, config, ring_m, swept_m, deck_m)
    passes = plan_passes(rotor, space, config)
    return space, passes, Roadmap(rotor, space, passes, config)


class Scan:
    """`gate` is where the drone comes in from its dock: a point on the ring."""

    def __init__(self, site: Site, turbine: str, pose: RotorPose, gate: Waypoint) -> None:
        self.turbine, self.pose, self._config = turbine, pose, site.config
        self._rotor, i = site.parked(turbine, pose), site.farm.index[turbine]
        plain = replace(pose, yaw_deg=_FACING_WEST)
        self._space, self._passes, self._map = _plan(
            replace(self._rotor, pose=plain, axis=(0.0, 0.0), north_deg=0.0),
            site.config,
            site.ring_m[i],
            float(site.farm.swept_m[i]),
            site.home(turbine)[2],
        )
        self.gate, self._gate = gate, self._rotor.to_local(gate[:3])
        self._stops = self._rotor.to_farm(self._map.stops).tolist()
        self._out = self._map.to_point(self._gate)
        self._orders: dict[tuple[int, ...], list[Run]] = {}
        self._ways: dict[tuple[bool, tuple[float, ...]], tuple[Array, np.ndarray]] = {}
        self._open = {
            each.name: k for k, each in enumerate(self._passes) if np.isfinite(self._out[0][2 * k])
        }

    def runs(self, names: Collection[str]) -> list[Run]:
        """Those of the named passes that can be flown, in the quickest order."""
        chosen = tuple(k for name, k in self._open.items() if name in names)
        if chosen and chosen not in self._orders:
            starts = np.array([[2 * k, 2 * k + 1] for k in chosen]).ravel()
            ends, stops = starts ^ 1, self._map.stops
            x, y, rise = (stops[ends] - stops[starts]).T
            run = np.hypot(x, y)
            speed = pass_speed(run, rise, self._config)
            flying = sloping_cost(run, rise, speed, True, 0, 0, self._config)[0]
            order = quickest_order(
                self._map.from_point(self._gate)[0][starts] + flying,
                self._map.seconds[np.ix_(ends, starts)] + flying,
                self._out[0][ends],
            )
            self._orders[chosen] = [self._run(int(starts[k])) for k in order]
        return self._orders.get(chosen, [])

    def enter(self, gate: Waypoint, run: Run) -> Path | None:
        seconds, first = self._way(gate, inward=True)
        if not np.isfinite(seconds[run.start]):
            return None
        stops = self._map.between(int(first[run.start]), run.start)
        return [gate, *self._corners(stops[:-1]), run.path[0]]

    def link(self, before: Run, run: Run) -> Path:
        stops = self._map.between(before.end, run.start)
        return [before.path[-1], *self._corners(stops[1:-1]), run.path[0]]

    def leave(self, run: Run, gate: Waypoint) -> Path | None:
        seconds, last = self._way(gate, inward=False)
        if not np.isfinite(seconds[run.end]):
            return None
        stops = self._map.between(run.end, int(last[run.end]))
        return [run.path[-1], *self._corners(stops[1:]), _corner(gate[:3])]

    def to_gate(self, point: Waypoint) -> Path | None:
        """The waypoints that lead to the gate from anywhere inside the ring."""
        corners = self._map.way_out(self._rotor.to_local(point[:3]), self._gate, self._out)
        if corners is None:
            return None
        return [*map(_corner, self._rotor.to_farm(corners).tolist()), _corner(self.gate[:3])]

    def clears_blades(self, path: Path) -> bool:
        points = self._rotor.to_local([point[:3] for point in path])
        gaps = self._space.gaps(points[:-1], points[1:])[:, : self._space.blade_m.size]
        return bool(gaps.min() >= self._space.keep_m)

    def escape(self, point: Waypoint) -> Waypoint | None:
        """The end of one level line to the ring, as nearly straight away from the disc as may be.

        It crosses the disc only where the tower or the nacelle closes every way on its own side.
        """
        start = self._rotor.to_local(point[:3])
        behind = self._rotor.behind_disc_m(point[:3]) > 0
        angles = np.concatenate([_ESCAPE_TURNS + np.pi * side for side in (not behind, behind)])
        ways = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        ahead = ways @ start
        spare = self._space.ring_m**2 - start[:2] @ start[:2]
        ends = start + ways * (np.sqrt(ahead**2 + spare) - ahead)[:, None]
        if not (clear := self._space.leaves(start, ends)).any():
            return None
        return _corner(self._rotor.to_farm(ends[clear.argmax()]).tolist())._replace(leg=Leg.TRANSIT)

    def coverage(self, wanted: Collection[str], photos: Sequence[Waypoint]) -> Coverage:
        """What `photos` see, and which of the `wanted` passes this pose spoils."""
        shots = np.array([(*p[:3], p.heading_deg, p.pitch_deg) for p in photos]).reshape(-1, 5)
        seen = sight(self._rotor, self._config.camera, shots[:, :3], shots[:, 3], shots[:, 4])
        wanted_mm = self._config.scan.resolution_mm
        return Coverage(
            seen.coverage(wanted_mm),
            seen.resolution_of(TARGET_COVERAGE),
            seen.unseen(wanted_mm),
            tuple(name for name in PASSES if name in wanted and name not in self._open),
            tuple(n for n, k in self._open.items() if n in wanted and not self._passes[k].whole),
        )

    def _way(self, gate: Waypoint, *, inward: bool) -> tuple[Array, np.ndarray]:
        if (key := (inward, gate[:3])) not in self._ways:
            find = self._map.from_point if inward else self._map.to_point
            self._ways[key] = find(self._rotor.to_local(gate[:3]))
        return self._ways[key]

    def _corners(self, stops: Sequence[int]) -> Path:
        return [_corner(self._stops[k]) for k in stops]

    def _run(self, start: int) -> Run:
        each, config = self._passes[start // 2], self._config
        heading = round((each.heading_deg + self.pose.yaw_deg - _FACING_WEST) % 360, 2) % 360
        # A camera too slow for the drone gets a stop at each photo.
        top = math.hypot(config.scan.speed_m_s / 2, config.vehicle.climb_m_s)
        step_s = each.length_m / (len(each.points) - 1) / max(top, config.scan.speed_m_s)
        hold = 0.0 if step_s >= config.camera.interval_s else config.camera.interval_s
        shot = Waypoint(0, 0, 0, Leg.SCAN, hold, self.turbine, task_name=each.name)._replace(
            blade=each.blade,
            side=each.side,
            heading_deg=heading,
            pitch_deg=round(each.pitch_deg, 2),
        )
        points, stop = self._rotor.to_farm(each.points).tolist(), max(hold, CORNER_HOLD_S)
        path = [
            shot._replace(
                x=x, y=y, z=z, radius_m=round(radius, 2), hold_s=stop if k == each.bend else hold
            )
            for k, ((x, y, z), radius) in enumerate(zip(points, each.radii_m.tolist(), strict=True))
        ][:: -1 if start % 2 else 1]
        path[0] = path[0]._replace(leg=Leg.TRANSFER, hold_s=max(stop, config.scan.settle_s))
        path[-1] = path[-1]._replace(hold_s=stop)
        return Run(each.name, path, start, start ^ 1)


def _corner(point: Sequence[float]) -> Waypoint:
    return Waypoint(point[0], point[1], point[2], Leg.TRANSFER, CORNER_HOLD_S)
