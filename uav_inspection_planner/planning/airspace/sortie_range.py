"""Which turbines a dock can truly inspect: out, round the ring and home, in every design wind."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ...model.deck import lane_heights
from ...model.geo import Array
from ...model.legs import components, ground_speed, hover_wh, level_cost
from ...model.power import power_w
from ...model.sortie import item_count
from ...model.wind import Wind
from ..costs import PathCosts
from .layout import Airspace
from .paths import DockPaths

_BATCH = 50_000
_BETWEEN_SECTORS = 0.995
"""Range is judged along each sector's middle. This share of the budget covers the rest of it."""


class SortieRange:
    """Finding a path costs a millisecond, so pairs are first sifted by a bound that needs none."""

    def __init__(self, airspace: Airspace, winds: Sequence[Wind]) -> None:
        self.airspace, self._winds = airspace, list(dict.fromkeys(winds))
        self._budget_wh = airspace.config.usable_wh * _BETWEEN_SECTORS
        self._highest_lane_m = float(lane_heights(airspace.farm, airspace.config).max())
        speeds = np.linspace(0, airspace.config.vehicle.max_speed_m_s, 200)
        self._least_w = float(power_w(speeds, airspace.config.power).min())

    def candidates(self) -> tuple[np.ndarray, np.ndarray, Array]:
        """(docks, turbines, share): every pair that may be in range, each turbine with itself too.

        `share` is the least part of the budget that the pair's sortie could take.
        """
        xy, config = self.airspace.farm.xy, self.airspace.config
        farthest = self._budget_wh * 3600 / self._least_w * config.vehicle.max_speed_m_s / 2
        pairs = KDTree(xy).query_pairs(
            farthest + 2 * self.airspace.ring_m.max(), output_type="ndarray"
        )
        own = np.arange(len(xy))
        docks, turbines = np.concatenate([np.column_stack([own, own]), pairs, pairs[:, ::-1]]).T
        at_turbine = np.array([self._at_turbine(i) for i in range(len(xy))])
        batches = (slice(k, k + _BATCH) for k in range(0, len(docks), _BATCH))
        share = np.concatenate([self._share(docks[b], turbines[b], at_turbine) for b in batches])
        keep = share <= 1
        return docks[keep], turbines[keep], share[keep]

    def _share(self, docks: np.ndarray, turbines: np.ndarray, at_turbine: Array) -> Array:
        """With straight legs between the rings, and the least power wherever speed is unknown."""
        config, xy, ring = self.airspace.config, self.airspace.farm.xy, self.airspace.ring_m
        top, margin = config.vehicle.max_speed_m_s, config.wind.margin_m_s
        dx, dy = (xy[turbines] - xy[docks]).T
        between = np.maximum(np.hypot(dx, dy) - ring[docks] - ring[turbines], 0)
        ring_s, hover_s, climb = at_turbine[turbines].T
        lane_s = 2 * (ring[docks] - config.dock.offset_m) / config.dock.speed_m_s
        fixed_wh = hover_wh(hover_s, climb, 0, config) + (ring_s + lane_s) * self._least_w / 3600
        share = np.zeros(len(docks))
        for wind in self._winds:
            live = np.flatnonzero(share <= 1)
            _, along, across = components(dx[live], dy[live], wind)
            energy = fixed_wh[live]
            for tail in (along - margin, -along - margin):
                speed = ground_speed(tail, across, top)
                leg_wh = level_cost(between[live], speed, tail, across, config)[1]
                energy += np.where(between[live] > 0, leg_wh, 0)
            share[live] = np.maximum(share[live], energy / self._budget_wh)
        return share

    def confirm(
        self, docks: Sequence[int], turbines: Sequence[int], transit_m: float | None = None
    ) -> np.ndarray:
        """For each pair, whether its true sortie fits the battery and the mission size.

        With no transit height the lowest is taken. Any under the ring costs about the same.
        """
        config = self.airspace.config
        height = config.airspace.transit_min_m if transit_m is None else transit_m
        by_dock = {dock: DockPaths(self.airspace, dock, height) for dock in set(map(int, docks))}
        fits = np.zeros(len(docks), bool)
        sorties = []
        for k, (dock, turbine) in enumerate(zip(docks, map(int, turbines), strict=True)):
            out, back = by_dock[dock].hop(None, turbine), by_dock[dock].hop(turbine, None)
            if out and back and item_count(out + back[1:]) <= config.vehicle.max_mission_items:
                fits[k] = True
                sorties.append(out + back[1:])
        costs = PathCosts(sorties, config)
        worst = np.max([costs.totals(costs.in_wind(w).worst_wh) for w in self._winds], axis=0)
        fits[fits] = worst <= self._budget_wh
        return fits

    def _at_turbine(self, turbine: int) -> tuple[float, float, float]:
        """The least seconds along the ring, seconds over one spot, and metres climbed."""
        config, ring = self.airspace.config, self.airspace.whole_ring(turbine, turbine)
        ring = ring[:1] if self.airspace.crowded[turbine] else ring
        vehicle, points = config.vehicle, np.array([point[:3] for point in ring])
        climb = max(ring[-1].z - self._highest_lane_m, 0)
        vertical_s = climb / vehicle.climb_m_s + climb / vehicle.descent_m_s
        hover_s = vehicle.takeoff_s + vehicle.landing_s + sum(point.hold_s for point in ring)
        chords = np.hypot(*np.diff(points[:, :2], axis=0).T)
        speed = min(config.inspection.speed_m_s, vehicle.max_speed_m_s)
        return float(level_cost(chords, speed, 0, 0, config)[0].sum()), hover_s + vertical_s, climb
