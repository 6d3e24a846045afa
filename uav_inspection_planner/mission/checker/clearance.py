"""How near a path comes to blades, towers, no-fly areas, the boundary and other docks."""

from __future__ import annotations

import heapq
from collections.abc import Collection
from typing import Any

import numpy as np
import shapely

from ...model.config import AirspaceConfig
from ...model.geo import Array
from ...model.swept import swept_gap
from .obstacles import Hazard
from .path import Point, Segment, between
from .sweep import SweptPath
from .verdict import TOLERANCE_M, DraftVerdict

_FIRST_LOOK_M = 40.0
_SLOPE_STEP_M = 0.01


def check_clearance(
    hazard: Hazard,
    sweep: SweptPath,
    dock: str,
    parked: Collection[str],
    air: AirspaceConfig,
    draft: DraftVerdict,
) -> None:
    """The `parked` turbines are left to `check_parked`, all but the axes of their towers."""
    skipped = hazard.owners == dock
    if parked and hazard.rule in ("blades", "tower"):
        bulky = hazard.sizes[:, 0] + hazard.sizes[:, 3] > 0
        skipped |= bulky & np.isin(hazard.turbines, list(parked))
    if skipped.all():
        return
    gauge = _Gauge(hazard, air)
    pieces, obstacles, gaps = gauge.near(sweep, skipped)
    least = gaps.argmin()
    turbine = hazard.obstacles[obstacles[least]].turbine
    spare = gaps[least] - hazard.keep_m
    draft.margin(hazard.rule, spare, "m", sweep.items[pieces[least]], turbine)

    broken = gaps < hazard.keep_m - TOLERANCE_M
    for k in np.unique(obstacles[broken]):
        obstacle, rows = hazard.obstacles[k], np.flatnonzero(broken & (obstacles == k))
        by_piece = dict(sorted(zip(pieces[rows].tolist(), gaps[rows].tolist(), strict=True)))
        if sweep.start and _leaves(by_piece, gauge.of_leg(sweep.start, sweep.start, k)):
            draft.notes.append(f"the drone starts close to {obstacle.name}, and comes no closer")
            continue
        by_item: dict[int, float] = {}
        for piece, gap in by_piece.items():
            by_item[sweep.items[piece]] = min(gap, by_item.get(sweep.items[piece], np.inf))
        for item, gap in by_item.items():
            how = f"may come within {gap:.1f} m of" if gap > 0 else "may run into"
            message = f"the drone {how} {obstacle.name}; it must keep {hazard.keep_m:g} m"
            draft.fault(hazard.rule, message, item, obstacle.turbine)


def _leaves(too_near: dict[int, float], start_gap: float) -> bool:
    """Whether a drone that is already too near only moves away. It must be let home."""
    only_at_first = list(too_near) == list(range(len(too_near)))
    return only_at_first and start_gap > 0 and min(too_near.values()) >= start_gap - TOLERANCE_M


class _Gauge:
    """The gap to an obstacle from a drone that is off its path by the worst allowed error."""

    def __init__(self, hazard: Hazard, air: AirspaceConfig) -> None:
        self._hazard = hazard
        self._level_m = hazard.drones * air.tracking_error_m
        self._height_m = hazard.drones * air.height_error_m

    def near(self, sweep: SweptPath, skipped: np.ndarray) -> tuple[np.ndarray, np.ndarray, Array]:
        """Pieces, obstacles and gaps. The least gap, and all that are too small, are among them."""
        hazard = self._hazard
        bulk = (hazard.sizes[:, 0] + hazard.sizes[:, 3]).max() + self._level_m
        look = hazard.keep_m + _FIRST_LOOK_M
        while True:
            pairs = hazard.tree.query(sweep.shapes, "dwithin", distance=bulk + look)
            pieces, obstacles = pairs[:, ~skipped[pairs[1]]]
            gaps = self._gap(sweep.shapes[pieces], sweep.low[pieces], sweep.high[pieces], obstacles)
            if gaps.size:
                self._refine_slopes(sweep, pieces, obstacles, gaps)
                if gaps.min() <= look:
                    return pieces, obstacles, gaps
            look *= 4

    def of_leg(self, start: Point, end: Point, obstacle: int) -> float:
        """Exact for a level or upright leg, and never too large for a sloping one."""
        shape = shapely.linestrings([start[:2], end[:2]]).convex_hull
        return float(self._gap(shape, min(start[2], end[2]), max(start[2], end[2]), obstacle))

    def _gap(self, shapes: Any, low: Any, high: Any, obstacles: Any) -> Any:
        wide, bottom, top, rounded, depth = self._hazard.sizes[obstacles].T
        level = shapely.distance(shapes, self._hazard.tree.geometries[obstacles]) - wide
        level = (level - self._level_m).clip(0)
        upright = (np.maximum(bottom - high, low - top) - self._height_m).clip(0)
        if self._hazard.rule != "blades":
            return np.hypot(level, upright)
        return swept_gap(level, np.where(high < bottom, upright, -upright), rounded, depth)

    def _refine_slopes(
        self, sweep: SweptPath, pieces: np.ndarray, obstacles: np.ndarray, gaps: Array
    ) -> None:
        least = np.inf
        for row in gaps.argsort():
            if gaps[row] >= max(least, self._hazard.keep_m):
                return
            if leg := sweep.slopes.get(pieces[row]):
                gaps[row] = self._of_slope(leg, obstacles[row])
            least = min(least, gaps[row])

    def _of_slope(self, leg: Segment, obstacle: int) -> float:
        """Halve the part with the least bound until it is level. No point of the leg is skipped."""
        parts = [(self.of_leg(leg.start, leg.end, obstacle), abs(leg.rise_m), leg.start, leg.end)]
        while True:
            gap, rise, start, end = heapq.heappop(parts)
            if rise <= _SLOPE_STEP_M:
                return gap
            middle = between(start, end, 0.5)
            for half in ((start, middle), (middle, end)):
                # Rounded, so that parts as near as each other are searched depth first.
                heapq.heappush(parts, (round(self.of_leg(*half, obstacle), 4), rise / 2, *half))
