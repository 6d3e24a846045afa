"""Where a drone may fly beside one parked rotor, in the nacelle's frame."""

from __future__ import annotations

import numpy as np

from ...model.config import Config
from ...model.geo import Array
from ...model.parked_rotor import ParkedRotor
from ...model.pose import rotation
from ...model.swept import ABOVE_TIPS_M

SPARE_M = 0.3
"""Kept beyond the clearance, for rounding and for the checker's sampling."""

_ERROR_FACTOR = 1.05
"""Covers the poses between those that are tried."""

_TOWER_LINKS = 4
_BATCH = 400


class FreeSpace:
    """Capsules hold the structure in every pose within the error. Paths keep clear of them.

    Paths also stay inside the ring, which is the dock's own airspace at every height.
    """

    def __init__(
        self, rotor: ParkedRotor, config: Config, ring_m: float, swept_m: float, deck_m: float
    ) -> None:
        air = config.airspace
        self.keep_m, self.ring_m = air.keep_m + SPARE_M, ring_m
        self.floor_m = air.min_height_m + air.height_error_m + SPARE_M
        self.ceiling_m = rotor.hub_height_m + swept_m + ABOVE_TIPS_M - air.height_error_m

        centres, radii = rotor.spine
        errors = rotor.pose.error_deg * np.array([-1, 0, 1])
        at = rotor.on_blades(centres)
        moved = rotor.on_blades(centres, errors) @ rotation(2, errors)[:, None, None]
        thick = radii + _ERROR_FACTOR * np.linalg.norm(moved - at, axis=-1).max(axis=(0, 1))
        self.blade_m: Array = np.maximum(thick[:, :-1], thick[:, 1:])
        """The radius of each link of each blade's spine."""

        middle, half = rotor.nacelle
        swing = np.radians(rotor.pose.error_deg) * np.hypot(*(np.abs(middle) + half)[:2])
        heights = np.linspace(0, rotor.hub_height_m, _TOWER_LINKS + 1)
        tower = np.outer(heights, (0, 0, 1))
        walls = rotor.tower_radius_m(np.linspace(heights[:-1] - 1, heights[1:], 20)).max(axis=0)
        deck, length = (0, 0, deck_m), (half[0], 0, 0)
        self._start = np.vstack([at[:, :-1].reshape(-1, 3), tower[:-1], middle - length, deck])
        self._step = np.vstack([at[:, 1:].reshape(-1, 3), tower[1:], middle + length, deck])
        self._step -= self._start
        # The platform may lie on any side of the tower.
        others = np.hypot(*half[1:]) + swing, config.dock.offset_m
        self._radius = np.concatenate([self.blade_m.ravel(), walls, others])

    def holds(self, points: Array) -> np.ndarray:
        """Whether each point is inside the ring, and between the floor and the ceiling."""
        x, y, z = points.T
        return (np.hypot(x, y) <= self.ring_m) & (z >= self.floor_m) & (z <= self.ceiling_m)

    def clear(self, start: Array, end: Array) -> np.ndarray:
        """Whether each straight line keeps its clearance."""
        start, end = np.broadcast_arrays(np.atleast_2d(start), np.atleast_2d(end))
        batches = (slice(k, k + _BATCH) for k in range(0, len(start), _BATCH))
        least = [self.gaps(start[b], end[b]).min(axis=1) for b in batches]
        return np.concatenate([np.empty(0), *least]) >= self.keep_m - 1e-6

    def leaves(self, start: Array, ends: Array) -> np.ndarray:
        """As `clear`, but a start that is already too near something may go no nearer to it."""
        allowed = np.minimum(self.gaps(start[None], start[None]), self.keep_m)
        gaps = self.gaps(np.broadcast_to(start, ends.shape), ends)
        return np.asarray((gaps >= allowed - 1e-6).all(axis=1))

    def gaps(self, start: Array, end: Array) -> Array:
        """From each line (rows) to each capsule (columns), by their nearest points."""
        u, v, q = end - start, self._step, self._start
        uu, vv, uv = (u * u).sum(1)[:, None] + 1e-12, (v * v).sum(1) + 1e-12, u @ v.T
        uw = (u * start).sum(1)[:, None] - u @ q.T
        vw = start @ v.T - (v * q).sum(1)
        ww = (start * start).sum(1)[:, None] + (q * q).sum(1) - 2 * start @ q.T
        s = ((uv * vw - vv * uw) / np.maximum(uu * vv - uv * uv, 1e-12)).clip(0, 1)
        t = ((uv * s + vw) / vv).clip(0, 1)
        s = ((uv * t - uw) / uu).clip(0, 1)
        squared = ww + s * (s * uu + 2 * (uw - t * uv)) + t * (t * vv - 2 * vw)
        gaps: Array = np.sqrt(squared.clip(0)) - self._radius
        return gaps
